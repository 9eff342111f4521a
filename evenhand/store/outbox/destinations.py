"""Where a webhook may point: at the public internet, unless the operator allows more."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import quote, urlsplit

from evenhand.solver.errors import BadInput

PRIVATE = (
    "This is a private or link-local address. Whoever runs this server can allow those by "
    "setting EVENHAND_WEBHOOKS_ALLOW_PRIVATE."
)
_PORTS = {"http": 80, "https": 443}
_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")
_LEFT_AS_TYPED = "%/:?@!$&'()*+,;=[]"


@dataclass(frozen=True)
class Destination:
    tls: bool
    host: str
    port: int
    target: str
    """The path and query."""

    @classmethod
    def of(cls, url: str) -> Destination:
        try:
            parts = urlsplit(url)
            host = (parts.hostname or "").encode("idna").decode()
            port = _PORTS[parts.scheme] if parts.port is None else parts.port
        except (ValueError, KeyError):
            host, port = "", 0
        if not (host and port) or " " in host or parts.scheme not in _PORTS:
            raise BadInput.at("url", "Enter an address such as https://chat.example.org/hook.")
        if parts.username is not None:
            raise BadInput.at("url", "Leave out the user name: each delivery is signed instead.")
        target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        return cls(parts.scheme == "https", host, port, quote(target, safe=_LEFT_AS_TYPED))

    @property
    def plainly_private(self) -> bool:
        """Known without a look-up. What a name stands for is checked at each connection."""
        with contextlib.suppress(ValueError):
            return not is_public(ip_address(self.host))
        return self.host.rstrip(".").rpartition(".")[2] == "localhost"


def is_public(address: IPv4Address | IPv6Address) -> bool:
    """An IPv6 address that carries an IPv4 one is judged by that one."""
    if isinstance(address, IPv6Address):
        translated = IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        if inner := address.ipv4_mapped or address.sixtofour or translated:
            return is_public(inner)
        if address not in _GLOBAL_UNICAST:
            return False
    return address.is_global and not address.is_multicast
