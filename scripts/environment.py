"""Makes .venv, with no administrator's rights, on Linux, macOS and Windows.

It uses the system's Python and Pango where both will do, and otherwise conda-forge's.
It runs on Python 3.8 or newer, with the standard library alone.
"""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV, TOOLS = ROOT / ".venv", ROOT / ".tools"
IS_WINDOWS = os.name == "nt"
# Django 5.2 and the locked NumPy stop at 3.14.
MINORS = (14, 13, 12, 11)
FITS = f"import sys; sys.exit(sys.version_info[0] != 3 or sys.version_info[1] not in {MINORS})"
HAS_PANGO = """
import ctypes.util
for name in ("pangoft2-1.0", "harfbuzz-subset"):
    ctypes.CDLL(ctypes.util.find_library(name) or name)
"""
PANGO_PACKAGES = ("libpango-1.0-0", "libpangoft2-1.0-0", "libharfbuzz-subset0")
MICROMAMBA = "https://github.com/mamba-org/micromamba-releases/releases/download/2.9.0-0"
# Each Debian package, with the programs of which any one will do.
FOR_TESTS = {
    "chromium": (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"),
    "gettext": ("xgettext",),
    "poppler-utils": ("pdfsig",),
    "libnss3-tools": ("certutil",),
}
FOR_CI = {"postgresql": ("initdb",), "docker-compose": ("docker-compose",)}


def python() -> Path:
    """A conda environment on Windows has it at its top, and a venv in Scripts."""
    places = [VENV / "python.exe", VENV / "Scripts" / "python.exe"] if IS_WINDOWS else []
    return next((each for each in places if each.exists()), VENV / "bin" / "python")


def _succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run([*map(str, command)], capture_output=True).returncode == 0
    except OSError:
        return False


def _run(*command: str | Path) -> None:
    if subprocess.call([*map(str, command)], cwd=ROOT):
        sys.exit("The set-up stopped at the error above. Run the same command to go on.")


def _apt_install(*packages: str) -> bool:
    """Only where that needs no password."""
    if not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not _succeeds(*sudo, "true"):
        return False
    print("Installing system packages:", *packages, flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    apt += ["-o", "DPkg::Lock::Timeout=120"]
    # One unreachable source must not stop an install from the others.
    _succeeds(*apt, "update")
    return _succeeds(*apt, "install", "--yes", "--no-install-recommends", *packages)


def _has_pango(interpreter: str | Path) -> bool:
    if _succeeds(interpreter, "-c", HAS_PANGO):
        return True
    return _apt_install(*PANGO_PACKAGES) and _succeeds(interpreter, "-c", HAS_PANGO)


def _is_usable() -> bool:
    is_whole = _succeeds(python(), "-c", "import pip")
    return is_whole and ((VENV / "conda-meta").is_dir() or _has_pango(python()))


def _make_from_system() -> bool:
    names = [os.environ.get("PYTHON", ""), sys.executable, *(f"python3.{n}" for n in MINORS)]
    found = next((name for name in names if name and _succeeds(name, "-c", FITS)), None)
    if found is None or not _has_pango(found):
        return False
    if not _succeeds(found, "-c", "import ensurepip"):
        _apt_install("python3-venv")
    return _succeeds(found, "-m", "venv", "--clear", VENV)


def _conda_platform() -> str:
    is_arm = platform.machine().lower() in ("arm64", "aarch64")
    if IS_WINDOWS:
        return "win-64"
    if sys.platform == "darwin":
        return "osx-arm64" if is_arm else "osx-64"
    return "linux-aarch64" if is_arm else "linux-64"


def download_micromamba(releases: str, target: Path) -> None:
    address = f"{releases}/micromamba-{_conda_platform()}"
    print("Downloading", address, flush=True)
    try:
        with urllib.request.urlopen(address, timeout=120) as answer:
            program = answer.read()
        with urllib.request.urlopen(f"{address}.sha256", timeout=120) as answer:
            published = answer.read().decode(errors="replace")
    except OSError as error:
        sys.exit(f"The download failed ({error}). Put micromamba at {target}, and try again.")
    if hashlib.sha256(program).hexdigest() not in published.lower():
        sys.exit("The download does not match its checksum. Run this again.")
    target.parent.mkdir(exist_ok=True)
    draft = target.with_name("micromamba.partial")
    draft.write_bytes(program)
    draft.chmod(0o755)
    draft.replace(target)


def _make_from_conda_forge() -> None:
    own = TOOLS / ("micromamba.exe" if IS_WINDOWS else "micromamba")
    program = shutil.which("micromamba") or own
    if not Path(program).exists():
        download_micromamba(MICROMAMBA, own)
    print("Installing Python and Pango from conda-forge.", flush=True)
    locked = ROOT / "scripts" / f"conda-{_conda_platform()}.txt"
    packages = locked if locked.exists() else locked.with_name("conda.txt")
    shutil.rmtree(VENV, ignore_errors=True)
    options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
    places = ["--root-prefix", TOOLS / "conda", "--prefix", VENV, "--file", packages]
    _run(program, "create", *options, *places)


def _install_python_packages(requirements: str) -> None:
    lists = [*sorted(ROOT.glob("requirements*.txt")), ROOT / "constraints.txt"]
    wanted = hashlib.sha256(b"".join(each.read_bytes() for each in lists)).hexdigest().encode()
    stamp = VENV / f"installed-{requirements}"
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print("Installing Python packages. The first time takes a few minutes.", flush=True)
        quietly = ["--quiet", "--disable-pip-version-check", "--no-warn-script-location"]
        _run(
            python(), "-m", "pip", "install", *quietly, "-r", requirements, "-c", "constraints.txt"
        )
        stamp.write_bytes(wanted)


def _install_programs(purpose: str) -> None:
    postgres = [str(each) for each in Path("/usr/lib/postgresql").glob("*/bin")]
    path = os.pathsep.join([os.environ.get("PATH", ""), *postgres])
    wanted = {**FOR_TESTS, **(FOR_CI if purpose == "ci" else {})}
    missing = [
        package
        for package, programs in wanted.items()
        if not any(name and shutil.which(name, path=path) for name in programs)
    ]
    if missing and not _apt_install(*missing):
        if purpose == "ci":
            sys.exit(f"CI needs these programs. Install them: {', '.join(missing)}.")
        print(f"Tests that need these programs are skipped: {', '.join(missing)}.", file=sys.stderr)


def set_up(purpose: str) -> None:
    """`purpose` is run, test or ci."""
    if not _is_usable() and not _make_from_system():
        _make_from_conda_forge()
    _install_python_packages("requirements.txt" if purpose == "run" else "requirements-dev.txt")
    if purpose != "run":
        _install_programs(purpose)


def become(*arguments: str | Path) -> NoReturn:
    """Runs the environment's Python in this process's place."""
    command = [str(python()), *map(str, arguments)]
    if not IS_WINDOWS:
        os.execv(command[0], command)
    # Windows has no exec. Its console sends Ctrl+C to both, and the child knows how to stop.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(command, env={"PYTHONUTF8": "1", **os.environ}))
