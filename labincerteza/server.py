"""The production web server, shared by `serve` and `demo`."""

import gc
import signal
import socket
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver

DEFAULT_PORT = 8000
DEFAULT_THREADS = 8
LOOPBACK = "127.0.0.1"
# A browser keeps up to six connections open; waitress's own limit of 100 would stall 20 people.
CONNECTION_LIMIT = 400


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
    """Serve until Ctrl+C or SIGTERM, which let the requests under way finish."""
    proxy: dict[str, Any] = {}
    if settings.BEHIND_HTTPS_PROXY:
        # Otherwise waitress drops the header, and every page redirects to itself.
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-proto"}}
    server = waitress.create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=threads,
        connection_limit=CONNECTION_LIMIT,
        asyncore_use_poll=True,
        max_request_body_size=settings.MAX_REQUEST_BYTES,
        ident="LabIncerteza",
        **proxy,
    )
    # Import every view now, so that the first visitor does not wait for it.
    get_resolver().url_patterns  # noqa: B018
    connection.close()
    # What was imported lives on. Left in, every full collection would walk it during a request.
    gc.freeze()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(banner, flush=True)
    server.run()
