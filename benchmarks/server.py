"""A real server on the benchmark's database, and what a browser would send it."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlencode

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

    def ask_nothing(self, port: int, address: str) -> None:
        """A GET where only a POST is taken passes all the middleware, and reaches no view."""
        with closing(HTTPConnection("127.0.0.1", port, timeout=20)) as server:
            server.request("GET", address, headers=self.headers)
            if server.getresponse().status != 405:
                raise HTTPException("It was to be refused")

    def stream(self, port: int, address: str, fields: dict[str, Any]) -> list[Any]:
        """Sends a form, and gives each line of the answer."""
        headers = self.headers | {"Content-Type": "application/x-www-form-urlencoded"}
        with closing(HTTPConnection("127.0.0.1", port, timeout=600)) as server:
            server.request("POST", address, urlencode(fields, doseq=True), headers)
            return [json.loads(line) for line in server.getresponse()]
