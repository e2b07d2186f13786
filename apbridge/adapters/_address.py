"""Hosts and ports, as players write them."""

import ipaddress
import re
from dataclasses import dataclass

LOOPBACK = "127.0.0.1"

_HOST_AND_PORT = re.compile(r"(?:\[(?P<bracketed>[^\]]+)\]|(?P<host>[^:\[\]]*))(?::(?P<port>[^:]*))?")
_NAME = re.compile(r"(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?")


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    port: int

    @property
    def loopback(self) -> bool:
        """No name but `localhost` counts, as any other could come to mean a public address."""
        if self.host.lower() == "localhost":
            return True
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return False

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def listening_address(text: str) -> Address:
    """Read `[HOST:]PORT`. Port 0 is any free one."""
    host, port = ("", text.strip()) if text.strip().isdecimal() else _split(text)
    if port is None:
        raise ValueError("it has no port")
    return Address(host or LOOPBACK, _port(port, lowest=0))


def peer_address(text: str, default_port: int) -> Address:
    """Read `HOST[:PORT]`."""
    host, port = _split(text)
    if not host or host.isdecimal():
        raise ValueError("it has no host")
    return Address(host, default_port if port is None else _port(port, lowest=1))


def _split(text: str) -> tuple[str, str | None]:
    text = text.strip()
    if _is_ipv6(text):
        return text, None
    if match := _HOST_AND_PORT.fullmatch(text):
        if match["bracketed"] and _is_ipv6(match["bracketed"]):
            return match["bracketed"], match["port"]
        if match["host"] is not None and (not match["host"] or _NAME.fullmatch(match["host"])):
            return match["host"], match["port"]
    raise ValueError("it has something other than a host and a port")


def _is_ipv6(text: str) -> bool:
    try:
        ipaddress.IPv6Address(text)
    except ValueError:
        return False
    return True


def _port(text: str, lowest: int) -> int:
    if not re.fullmatch("[0-9]{1,5}", text) or not lowest <= int(text) <= 65535:
        raise ValueError("its port is not a number from 1 to 65535")
    return int(text)
