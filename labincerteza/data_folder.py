"""The one folder, outside the package, that holds what an installation writes."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def data_folder() -> Path:
    chosen = os.environ.get("LABINCERTEZA_DATA") or "~/.local/share/labincerteza"
    return Path(chosen).expanduser().absolute()


def stored_secret_key(folder: Path) -> str:
    """Made on first use. Processes that start together all end up with the same key."""
    path = folder / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # A link appears whole or not at all, and never replaces another process's key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
