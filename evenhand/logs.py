"""Logs as one JSON object a line, with nothing secret in them."""

from __future__ import annotations

import json
import logging
import re
from datetime import UTC, datetime

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "data"}
_SECRETS = re.compile(r"(/p/|/join/|/feed/|\beh_)[\w-]{20,}|(://[^:/@\s]*:)[^@\s]+(?=@)")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD},
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return _SECRETS.sub(r"\1\2***", json.dumps(entry, default=str))


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for chatty in ("alembic", "celery", "kombu"):
        logging.getLogger(chatty).setLevel(max(logging.WARNING, logging.root.level))
