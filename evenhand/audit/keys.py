"""The installation's secrets, kept as files in one folder that web and workers share."""

from __future__ import annotations

import contextlib
import hmac
import os
import secrets
import tempfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey


class SigningKey:
    def __init__(self, seed: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(seed)
        self.public = self._key.public_key().public_bytes_raw().hex()

    def sign(self, message: bytes) -> str:
        return self._key.sign(message).hex()


def is_signed_by(public: str, signature: str, message: bytes) -> bool:
    try:
        raw = bytes.fromhex(signature)
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public)).verify(raw, message)
    except (InvalidSignature, ValueError):
        return False
    return raw.hex() == signature  # fromhex would let a respelt signature through.


class Keyring:
    """A key is made at its first use."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._signing: dict[bytes, SigningKey] = {}

    def signing_key(self) -> SigningKey:
        """The current key. The file is read each time, so a rotation needs no restart."""
        seed = self._secret("signing.key")
        if seed not in self._signing:
            self._signing[seed] = SigningKey(seed)
        return self._signing[seed]

    def retired_keys(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.retired"))

    def public_keys(self) -> list[str]:
        """The current key, and then the retired ones."""
        return [self.signing_key().public, *self.retired_keys()]

    def rotate(self) -> SigningKey:
        """Replace the signing key, keeping only its public half."""
        (self.folder / f"{self.signing_key().public}.retired").touch()
        self._new_file(secrets.token_hex(32)).replace(self.folder / "signing.key")
        return self.signing_key()

    def files(self) -> list[Path]:
        return [*self.folder.glob("*.key"), *self.folder.glob("*.retired")]

    def install(self, files: Mapping[str, bytes]) -> None:
        """Take over another keyring's files."""
        for name, content in files.items():
            self._new_file(content.decode()).replace(self.folder / name)

    def derive(self, purpose: str) -> bytes:
        """A secret for one purpose: signing cookies, or one participant's link."""
        return hmac.digest(self._master, purpose.encode(), "sha256")

    @cached_property
    def _master(self) -> bytes:
        return self._secret("secret.key")

    def _secret(self, name: str) -> bytes:
        path = self.folder / name
        if not path.exists():
            # A link appears whole or not at all, and the first of several processes wins.
            fresh = self._new_file(secrets.token_hex(32))
            with contextlib.suppress(FileExistsError):
                os.link(fresh, path)
            fresh.unlink()
        return bytes.fromhex(path.read_text())

    def _new_file(self, content: str) -> Path:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return Path(file.name)
