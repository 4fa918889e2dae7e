"""Update and compile the Portuguese catalogue, or check that it is complete and compiled."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import read_po, write_po

SOURCES = (
    "labincerteza",
    "reports",
    "quality",
    "samples",
    "budgets",
    "instruments",
    "laboratory",
    "templates",
)
PO = Path("locale/pt_BR/LC_MESSAGES/django.po")
MO = PO.with_suffix(".mo")
SLOT = re.compile(r"%\(\w+\)[-+#0-9.]*[a-z]|\{\w+\}")
# No dates, so that the file changes only when a message does.
HEADER = r"""msgid ""
msgstr ""
"Language: pt_BR\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

"""

Messages = dict[tuple[str, str], Message]


def forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return list(text) if isinstance(text, tuple | list) else [text or ""]


def parse(content: bytes) -> Catalog:
    return read_po(io.BytesIO(content), locale="pt_BR")


def by_key(catalogue: Catalog) -> Messages:
    return {(forms(m.id)[0], m.context or ""): m for m in catalogue if m.id}


def extract() -> Messages:
    """Django's extraction writes beside the sources, so it runs on a copy."""
    with tempfile.TemporaryDirectory() as scratch:
        left_out = shutil.ignore_patterns("__pycache__", "migrations")
        for source in filter(os.path.isdir, SOURCES):
            shutil.copytree(source, Path(scratch, source), ignore=left_out)
        Path(scratch, "locale").mkdir()
        command = [sys.executable, "-m", "django", "makemessages", "--verbosity=0"]
        command += ["--locale=pt_BR", "--extension=py,html,svg,txt,xml"]
        environment = os.environ | {"DJANGO_SETTINGS_MODULE": ""}
        subprocess.run(command, cwd=scratch, env=environment, check=True)
        return by_key(parse(Path(scratch, PO).read_bytes()))


def update(wanted: Messages) -> None:
    existing = by_key(parse(PO.read_bytes())) if PO.exists() else {}
    # Babel would give Portuguese a third plural form, for millions. HEADER declares two.
    catalogue = Catalog(locale="en")
    for key, source in sorted(wanted.items()):
        old = existing.get(key, source)
        if len(forms(old.id)) != len(forms(source.id)):
            old = source
        catalogue.add(
            source.id,
            old.string,
            context=source.context,
            flags=old.flags & {"fuzzy"},
            auto_comments=source.auto_comments,
        )
    body = io.BytesIO()
    write_po(body, catalogue, width=100, omit_header=True, no_location=True)
    PO.parent.mkdir(parents=True, exist_ok=True)
    PO.write_bytes(HEADER.encode() + body.getvalue().strip() + b"\n")
    MO.write_bytes(compiled())


def compiled() -> bytes:
    return subprocess.check_output(["msgfmt", "--output-file=-", PO])


def decompiled(content: bytes) -> bytes:
    """Two versions of msgfmt can compile the same messages to different bytes."""
    return subprocess.check_output(["msgunfmt", "-"], input=content)


def slots_match(message: Message) -> bool:
    """A singular may leave a slot out. Text with % slots must double any other %."""
    slots = set(SLOT.findall(" ".join(forms(message.id))))
    translations = forms(message.string)
    if set(SLOT.findall(" ".join(translations))) != slots:
        return False
    is_formatted = any(slot.startswith("%") for slot in slots)
    rests = [SLOT.sub("", text.replace("%%", "")) for text in translations]
    return not (is_formatted and any("%" in rest for rest in rests))


def problems(wanted: Messages) -> Iterator[str]:
    if not PO.exists():
        yield f"missing: {PO}"
        return
    catalogue = parse(PO.read_bytes())
    existing = by_key(catalogue)
    for key, source in sorted(wanted.items()):
        message = existing.get(key)
        if not message or forms(message.id) != forms(source.id) or not all(forms(message.string)):
            yield f"missing: {key[0]}"
        elif message.fuzzy:
            yield f"fuzzy: {key[0]}"
        elif not slots_match(message):
            yield f"slots differ: {key[0]}"
    for text, _context in sorted(existing.keys() - wanted.keys()):
        yield f"obsolete: {text}"
    for message in catalogue.obsolete.values():
        yield f"obsolete: {forms(message.id)[0]}"
    if not MO.exists() or decompiled(MO.read_bytes()) != decompiled(compiled()):
        yield f"not compiled: {MO}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/translations", description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    check_only = parser.parse_args().check
    wanted = extract()
    if not check_only:
        update(wanted)
    if found := list(problems(wanted)):
        print(*found, sep="\n")
        sys.exit(f"Mend these in {PO}, and run scripts/translations.")
    print(f"All {len(wanted)} messages are translated and compiled.")


if __name__ == "__main__":
    main()
