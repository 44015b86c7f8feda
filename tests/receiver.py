"""A receiver of webhooks, on loopback. It checks signatures with the standard's own library."""

import base64
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"only for the tests of webhooks").decode()


class Receiver(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url, self.settings = f"http://{self.host}/hook", {"webhook_hosts": self.host, "webhook_secret": SECRET}
        self.calls, self.statuses = [], []

    def about(self, subject):
        return [call for call in self.calls if subject in (call["data"].get("id"), call["data"].get("name"))]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = Webhook(SECRET).verify(self.rfile.read(int(self.headers["content-length"])), dict(self.headers))
        self.server.calls.append(message | {"id": self.headers["webhook-id"], "path": self.path})
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiving():
    with Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        yield receiver
        receiver.shutdown()
