"""The application on gunicorn."""

from __future__ import annotations

import logging
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger


class _SharedLogs(Logger):  # type: ignore[misc]
    """Sends gunicorn's messages the way of all others. It logs no requests: paths hold secrets."""

    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True
        self.error_log.setLevel(logging.NOTSET)


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, address: str, processes: int) -> None:
        self._app = app
        self._options = {
            "bind": address,
            "workers": processes,
            "worker_class": "gthread",
            "threads": 8,
            "timeout": 120,
            "graceful_timeout": 3,
            "logger_class": _SharedLogs,
            "control_socket_disable": True,
            # Whether to believe a proxy is EVENHAND_PROXIES' to say, and ProxyFix's to do.
            "secure_scheme_headers": {},
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app
