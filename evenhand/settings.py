"""Settings, from `EVENHAND_*` environment variables. docs/running.md lists them."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from platformdirs import user_data_path

from evenhand.audit.keys import Keyring
from evenhand.solver.errors import BadInput

_LEVELS = ("debug", "info", "warning", "error")


@dataclass(frozen=True)
class Settings:
    home: Path
    database_url: str
    broker_url: str
    public_url: str = ""
    own_url: str = "http://127.0.0.1:8000"
    """Where `serve` listens. Emailed links use it when there is no `public_url`."""
    proxies: int = 0
    smtp_url: str = ""
    mail_from: str = "evenhand@localhost"
    web_processes: int = 2
    worker_slots: int = 2
    job_seconds: float = 600.0
    job_megabytes: int = 4096
    lease_seconds: float = 15.0
    queue_limit: int = 10_000
    requests_per_minute: int = 30_000
    metrics_token: str = ""
    log_level: str = "info"

    @classmethod
    def from_environment(cls) -> Settings:
        home = Path(_variable("home") or user_data_path("evenhand")).expanduser().absolute()
        values: dict[str, Any] = {
            "home": home,
            "database_url": _variable("database_url") or f"sqlite:///{home / 'evenhand.sqlite'}",
            "broker_url": _variable("broker_url") or f"sqla+sqlite:///{home / 'broker.sqlite'}",
        }
        for field in fields(cls):
            if field.name not in values and (text := _variable(field.name)):
                values[field.name] = _read(field.name, text, field.default)
        return cls(**values)

    def keyring(self) -> Keyring:
        return Keyring(self.home / "keys")


def _variable(name: str) -> str:
    return os.environ.get(f"EVENHAND_{name.upper()}", "").strip()


def _read(name: str, text: str, default: Any) -> Any:
    place = f"EVENHAND_{name.upper()}"
    if isinstance(default, int | float):
        try:
            number = type(default)(text)
        except ValueError:
            number = -1
        if not (number > 0 or number == default):
            raise BadInput.at(place, f"Expected a number such as {default:g}.")
        return number
    if name == "log_level" and text.lower() not in _LEVELS:
        raise BadInput.at(place, f"Expected one of {', '.join(_LEVELS)}.")
    if name == "public_url" and not _is_address(text, "https", "http"):
        raise BadInput.at(place, "Expected an address such as https://evenhand.example.org")
    if name == "smtp_url" and not _is_address(text, "smtp", "smtps"):
        raise BadInput.at(
            place,
            "Expected an address such as smtp://user:password@host:587. In the password, write "
            "%2F for /, %3F for ? and %23 for #.",
        )
    return text.rstrip("/") if name == "public_url" else text


def _is_address(text: str, *schemes: str) -> bool:
    try:
        address = urlsplit(text)
        # An @ after the host means that a password was cut short, and the host is not the host.
        whole = text.count("@") == address.netloc.count("@") and address.port != 0
    except ValueError:
        return False
    return whole and address.scheme in schemes and bool(address.hostname)
