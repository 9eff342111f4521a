"""A real receiver of webhooks on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Call(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Calls(list):
    """It answers with each of `statuses` in turn, and then with 204."""

    def __init__(self):
        self.statuses, self.headers, self.reply = [], {}, b""

    def answer(self, handler):
        handler.send_response(self.statuses.pop(0) if self.statuses else 204)
        for name, value in {"Location": "/elsewhere", **self.headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(self.reply)


@contextmanager
def receiver(kind=Calls, tls=None):
    calls = kind()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            calls.append(Call(self.path, dict(self.headers), body))
            calls.answer(self)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        calls.port = server.server_port
        calls.url = f"http{'s' if tls else ''}://127.0.0.1:{calls.port}/hook"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield calls
        finally:
            server.shutdown()
