"""Serving the application."""

import gc
import ipaddress
import os
import socket
from types import FrameType

import uvicorn

from stayline.core.errors import InputError
from stayline_catalogue.catalogue import Catalogue
from stayline_gateway.access import KeyRing
from stayline_gateway.app import create_app

_DRAIN_SECONDS = 25
"""How long a stopping gateway waits for the requests that it has."""


def listen(host: str, port: int, ring: KeyRing) -> socket.socket:
    """Open the listening socket. Port 0 picks a free one."""
    try:
        address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host)
    except ValueError:
        raise InputError("must be an IP address", field="--host") from None
    if not address.is_loopback and ring.is_empty:
        raise InputError("must be a loopback address until there is a key; see `stayline keys create`", field="--host")
    try:
        listener = socket.create_server(
            (str(address), port), family=socket.AF_INET6 if address.version == 6 else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        raise InputError(f"cannot listen on {port}: {os.strerror(error.errno or 0)}", field="--port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Gateway(uvicorn.Server):
    """Told to stop, it takes no new connection and finishes the requests that it has."""

    def __init__(self, catalogue: Catalogue, ring: KeyRing) -> None:
        self._app = create_app(catalogue, ring)
        quiet = {"log_config": None, "access_log": False, "proxy_headers": False, "server_header": False}
        times = {
            "timeout_graceful_shutdown": _DRAIN_SECONDS,
            "timeout_keep_alive": catalogue.settings.keep_alive_seconds,
        }
        super().__init__(uvicorn.Config(self._app, **times, **quiet))  # type: ignore[arg-type]
        # Or each full collection would go through every imported library, and hold up all requests meanwhile.
        gc.freeze()

    def stop(self) -> None:
        """Begin to stop. Long polls answer at once, so that they do not hold up the end."""
        self._app.state.long_polls.stopping.set()
        self.should_exit = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.stop()
