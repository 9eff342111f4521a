"""Settings, from `EVENHAND_*` environment variables. docs/running.md lists them."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveInt,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, SettingsConfigDict

from evenhand.audit.keys import Keyring
from evenhand.solver.errors import BadInput, Fault

_LISTEN = re.compile(r"(?:(?P<host>[\w.-]+|\[[\w:.%]+\]):)?(?P<port>\d+)")
_LOOPBACK = {None: "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def _is_address(text: str, *schemes: str) -> bool:
    try:
        address = urlsplit(text)
        # An @ after the host means that a password was cut short, and the host is not the host.
        whole = text.count("@") == address.netloc.count("@") and address.port != 0
    except ValueError:
        return False
    return whole and address.scheme in schemes and bool(address.hostname)


def _public_url(text: str) -> str:
    if not _is_address(text, "https", "http") or re.search(r"[?#\s]", text):
        raise ValueError("Expected an address such as https://evenhand.example.org")
    return text.rstrip("/")


def _smtp_url(text: str) -> str:
    if not _is_address(text, "smtp", "smtps"):
        raise ValueError(
            "Expected an address such as smtp://user:password@host:587. In the password, write "
            "%2F for /, %3F for ? and %23 for #."
        )
    return text


def _listen(text: str) -> str:
    if not _LISTEN.fullmatch(text):
        raise ValueError("Expected a port, or an address such as 127.0.0.1:8000.")
    return text


_Folder = Annotated[Path, AfterValidator(lambda path: path.expanduser().absolute())]
_Level = Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)]
_Seconds = Annotated[float, Field(gt=0, le=10**9, allow_inf_nan=False)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="EVENHAND_", frozen=True, validate_default=False)

    home: _Folder = Field(default_factory=lambda: user_data_path("evenhand"))
    database_url: str = Field(
        default_factory=lambda given: f"sqlite:///{given['home'] / 'evenhand.sqlite'}"
    )
    database_seconds: Annotated[float, Field(ge=1, le=86_400)] = 30.0
    broker_url: str = Field(
        default_factory=lambda given: f"sqla+sqlite:///{given['home'] / 'broker.sqlite'}"
    )
    public_url: Annotated[str, AfterValidator(_public_url)] = ""
    listen: Annotated[str, AfterValidator(_listen)] = ""
    proxies: NonNegativeInt = 0
    smtp_url: Annotated[str, AfterValidator(_smtp_url)] = ""
    mail_from: str = "evenhand@localhost"
    webhooks_allow_private: bool = False
    web_processes: PositiveInt = 2
    worker_slots: PositiveInt = 2
    job_seconds: _Seconds = 600.0
    job_megabytes: PositiveInt = 4096
    lease_seconds: _Seconds = 15.0
    queue_limit: PositiveInt = 10_000
    requests_per_minute: PositiveInt = 30_000
    metrics_token: str = ""
    log_level: _Level = "info"

    @model_validator(mode="before")
    @classmethod
    def _blank_is_unset(cls, given: dict[str, object]) -> dict[str, str]:
        return {name: text for name, value in given.items() if (text := str(value).strip())}

    @classmethod
    def from_environment(cls) -> Settings:
        """Raises `BadInput`, which names each wrong variable but never its value."""
        try:
            return cls()
        except ValidationError as error:
            faults = [f for f in error.errors() if f["type"] != "default_factory_not_called"]
            raise BadInput(map(_worded, faults)) from None

    def keyring(self) -> Keyring:
        return Keyring(self.home / "keys")

    def own_url(self) -> str:
        """Where a browser on this machine finds the web server, or found it last."""
        noted = ""
        with contextlib.suppress(OSError):
            noted = (self.home / "listen").read_text()
        found = _LISTEN.fullmatch(self.listen or noted)
        host, port = found.groups() if found else (None, 8000)
        return f"http://{_LOOPBACK.get(host, host)}:{port}"

    def note_listening(self, address: str) -> None:
        """So that the links of commands run later lead to this server."""
        (self.home / "listen").write_text(address)


def _worded(fault: ErrorDetails) -> Fault:
    name, context = str(fault["loc"][0]), fault.get("ctx", {})
    default = Settings.model_fields[name].default
    if isinstance(default, bool):
        message = "Expected true or false."
    elif isinstance(default, int | float):
        message = f"Expected a number such as {default:g}."
    else:
        message = str(context.get("error") or f"Expected {context['expected']}.")
    return Fault(f"EVENHAND_{name.upper()}", message)
