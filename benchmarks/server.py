"""A real server on the benchmark's database, and what a browser would send it."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException
from typing import Any

from django.test import Client
from django.utils.crypto import get_random_string


@contextmanager
def serving() -> Iterator[int]:
    """Gives the port."""
    command = [sys.executable, "-m", "labincerteza", "serve", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            banner = server.stdout.readline() if server.stdout else ""
            yield int(re.findall(r":(\d+)/", banner)[0])
        finally:
            server.terminate()


class Browser:
    def __init__(self, signed_in: Client) -> None:
        session, token = signed_in.cookies["sessionid"].value, get_random_string(32)
        self.headers = {"Cookie": f"sessionid={session}; csrftoken={token}", "X-CSRFToken": token}

    def post(self, port: int, address: str, body: dict[str, Any]) -> Any:
        with closing(HTTPConnection("127.0.0.1", port, timeout=20)) as server:
            server.request("POST", address, json.dumps(body), self.headers)
            response = server.getresponse()
            if response.status != 200:
                raise HTTPException(f"status {response.status}")
            return json.load(response)
