"""Password hashes. Each call takes tens of milliseconds, so none belongs on the event loop."""

import hashlib
import hmac
import secrets

COST = 2**15
_BLOCK_SIZE = 8
_PARALLELISM = 1


def hashed(password: str) -> str:
    """The hash names its own parameters, so that a later release can raise them."""
    salt = secrets.token_bytes(16)
    key = _scrypt(password, salt, COST, _BLOCK_SIZE, _PARALLELISM)
    return f"scrypt${COST}${_BLOCK_SIZE}${_PARALLELISM}${salt.hex()}${key.hex()}"


def matches(password: str, stored: str) -> bool:
    try:
        _, cost, block_size, parallelism, salt, key = stored.split("$")
        given = _scrypt(password, bytes.fromhex(salt), int(cost), int(block_size), int(parallelism))
        return hmac.compare_digest(given, bytes.fromhex(key))
    except ValueError:
        return False


def _scrypt(password: str, salt: bytes, cost: int, block_size: int, parallelism: int) -> bytes:
    data = password.encode("latin-1")
    return hashlib.scrypt(data, salt=salt, n=cost, r=block_size, p=parallelism, maxmem=2**28, dklen=32)
