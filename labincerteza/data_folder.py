"""The one folder, outside the package, that holds what an installation writes."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

SETTINGS_FILE = "settings.txt"


def data_folder() -> Path:
    if chosen := os.environ.get("LABINCERTEZA_DATA"):
        return Path(chosen).expanduser().absolute()
    usual = Path.home() / ".local" / "share" / "labincerteza"
    # On Windows the rest of a home folder may roam or be synchronised, which SQLite cannot bear.
    local = os.environ.get("LOCALAPPDATA")
    return Path(local, "LabIncerteza") if local and not usual.exists() else usual


def read_settings_file(folder: Path) -> None:
    """Lines of NAME=value, taken as they stand: no escapes, so a Windows path is safe.

    The environment comes first.
    """
    path = folder / SETTINGS_FILE
    if not path.exists():
        return
    content = path.read_bytes()
    try:
        # PowerShell writes UTF-16, and Notepad may add a mark to UTF-8.
        text = content.decode("utf-16" if content.startswith(b"\xff\xfe") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise OSError(f"Save {path} as UTF-8.") from error
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        name, equals, value = map(str.strip, line.partition("="))
        if not line or line.startswith("#"):
            continue
        if not equals or not (name.startswith("LABINCERTEZA_") or name == "DATABASE_URL"):
            raise OSError(f"Line {number} of {path} is not like LABINCERTEZA_NAME=value.")
        is_quoted = len(value) > 1 and value[0] == value[-1] == '"'
        os.environ.setdefault(name, value[1:-1] if is_quoted else value)


def stored_secret_key(folder: Path) -> str:
    """Made on first use. Processes that start together all end up with the same key."""
    path = folder / "secret_key"
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(descriptor, "wb") as file:
            file.write(secrets.token_urlsafe(50).encode())
            file.flush()
            os.fsync(descriptor)
        # It appears whole or not at all, and never replaces another process's key. A rename
        # does that on Windows, where a disk may have no links.
        publish = os.rename if os.name == "nt" else os.link
        with suppress(FileExistsError):
            publish(draft, path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text("ascii").strip()
