"""Build the wheel, install it alone outside the checkout, and use it as a new user would.

With a pip address as its argument (git+file:///...), installs that instead.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("labincerteza", "reports", "quality", "samples", "budgets", "instruments", "laboratory")
ASSETS = ("templates", "static", "locale")


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(f"The installed package is broken: {failure}")


def build_wheel(scratch: Path) -> str:
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", str(scratch)]
    subprocess.run([*build, ROOT], check=True)
    return str(next(scratch.glob("*.whl")))


def install(source: str, venv: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip = [str(venv / "bin/pip"), "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", ROOT / "constraints.txt", source], check=True)


def check_files(installed: Path) -> None:
    listed = subprocess.check_output(["git", "ls-files", "-z", *PACKAGES, *ASSETS], cwd=ROOT)
    for name in filter(None, listed.decode().split("\0")):
        folder = installed / "labincerteza" if name.startswith(ASSETS) else installed
        require((folder / name).is_file(), f"{name} is missing")


def check_evaluate(command: Path, installed: Path) -> None:
    paths = sorted(installed.glob("budgets/cases/methods/*.json"))
    require(paths, "it has no reference cases")
    cases = [json.loads(path.read_bytes()) for path in paths]
    requests = json.dumps([case["request"] for case in cases]).encode()
    results = json.loads(subprocess.check_output([command, "evaluate", "-"], input=requests))
    for path, case, result in zip(paths, cases, results, strict=True):
        ratio = result["standard_uncertainty"] / case["expected"]["standard_uncertainty"]
        require(abs(ratio - 1) < 1e-6, f"{path.name} gives another uncertainty")


def fetch(url: str) -> str:
    with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
        return response.read().decode()


def check_demo(command: Path) -> None:
    with subprocess.Popen([command, "demo", "--port=0"], stdout=subprocess.PIPE, text=True) as demo:
        try:
            addresses = (re.search(r"listening at (\S+)/", line) for line in demo.stdout or [])
            address = next((found[1] for found in addresses if found), "")
            require(address, "the demo did not start")
            page = fetch(f"{address}/")
            require("Entrar" in page, "the sign-in page is not in Portuguese")
            assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
            require(assets and all(fetch(address + asset) for asset in assets), "no static files")
        finally:
            demo.terminate()
    subprocess.run([command, "--demo", "verify_records"], check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.chdir(scratch)
        for variable in ("PYTHONPATH", "DJANGO_SETTINGS_MODULE"):
            os.environ.pop(variable, None)
        os.environ["LABINCERTEZA_DATA"] = str(scratch / "data")
        install(sys.argv[1] if sys.argv[1:] else build_wheel(scratch), scratch / "venv")
        installed = next(scratch.glob("venv/lib/python*/site-packages"))
        command = scratch / "venv/bin/labincerteza"
        check_files(installed)
        check_evaluate(command, installed)
        check_demo(command)
    print("The installed package evaluates the reference cases and serves the demo.")


if __name__ == "__main__":
    main()
