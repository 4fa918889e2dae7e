"""The production web server, shared by `serve` and `demo`."""

import gc
import signal
import socket
import time
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver
from waitress import wasyncore

from reports import typesetters

DEFAULT_PORT = 8000
DEFAULT_THREADS = 8
LOOPBACK = "127.0.0.1"
# A browser keeps up to six connections open; waitress's own limit of 100 would stall 20 people.
CONNECTION_LIMIT = 400
LONGEST_STOP_SECONDS = 300


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another port with --port."
        ) from error


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(listener: socket.socket, *, threads: int, banner: str) -> None:
    """Serve until Ctrl+C or SIGTERM, which let the requests under way finish. A second does not."""
    proxy: dict[str, Any] = {}
    if settings.BEHIND_HTTPS_PROXY:
        # Otherwise waitress drops these: every page redirects to itself, and the audit trail has
        # the proxy's address. Only the last address counts, which the proxy itself wrote.
        headers = {"x-forwarded-proto", "x-forwarded-for"}
        proxy = {"trusted_proxy": "*", "trusted_proxy_count": 1, "trusted_proxy_headers": headers}
    sockets: dict[int, Any] = {}
    server = waitress.create_server(
        get_wsgi_application(),
        map=sockets,
        sockets=[listener],
        threads=threads,
        connection_limit=CONNECTION_LIMIT,
        max_request_body_size=settings.MAX_REQUEST_BYTES,
        ident="LabIncerteza",
        **proxy,
    )
    # Import every view now, so that the first visitor does not wait for it.
    get_resolver().url_patterns  # noqa: B018
    connection.close()
    typesetters.employ()
    # What was imported lives on. Left in, every full collection would walk it during a request.
    gc.freeze()
    signals = _watch_for_signals(server)
    print(banner, flush=True)
    while not signals:
        _serve_a_moment(sockets)
    server.del_channel()
    listener.close()
    deadline = time.monotonic() + LONGEST_STOP_SECONDS
    while len(signals) == 1 and time.monotonic() < deadline and _is_busy(server):
        _serve_a_moment(sockets)
    server.task_dispatcher.shutdown(timeout=1)


def _watch_for_signals(server: Any) -> list[int]:
    """The list grows by each that arrives."""
    arrived: list[int] = []

    def note(number: int, frame: object) -> None:
        arrived.append(number)
        server.pull_trigger()

    # SIGBREAK is Windows's own.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), note)
    return arrived


def _serve_a_moment(sockets: dict[int, Any]) -> None:
    """Waitress's own `run` stops sending at the signal, and gives its threads only 5 s."""
    wasyncore.loop(timeout=1, map=sockets, use_poll=True, count=1)


def _is_busy(server: Any) -> bool:
    """Whether a request is still arriving, being worked on, or being answered."""
    channels = list(server.active_channels.values())
    return any(each.request or each.requests or each.total_outbufs_len for each in channels)
