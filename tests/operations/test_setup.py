import hashlib
import mimetypes

import pytest

from reports.pdf import read_asset
from scripts.environment import download_micromamba
from tests.local_server import local_server


@pytest.mark.parametrize("served", [b"program", b"program, cut shor"])
def test_a_download_is_kept_only_if_it_matches_its_checksum(tmp_path, served):
    def answer(path, _headers, _body):
        checksum = hashlib.sha256(b"program").hexdigest().encode()
        return 200, {}, checksum if path.endswith(".sha256") else served

    target = tmp_path / "tools" / "micromamba"
    with local_server(answer) as releases:
        try:
            download_micromamba(releases, target)
        except SystemExit as stopped:
            assert "checksum" in str(stopped)
    assert target.exists() == (served == b"program")


def test_the_stylesheet_is_css_whatever_the_windows_registry_says(monkeypatch):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".css", "text/plain")
    assert read_asset("file:///static/pdf/pdf.css")[1] == "text/css"
