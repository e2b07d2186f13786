"""Which proxy, if any, the system's settings put in the way to a host, and what to say when it fails.

A proxy's setting may hold a password, and libraries repeat it in their errors. Neither is ever shown.
"""

import re
import socket
import ssl
from collections.abc import Sequence
from dataclasses import dataclass, field
from ipaddress import IPv6Address, ip_address
from urllib.parse import quote
from urllib.request import getproxies, proxy_bypass

from apbridge.archipelago.failures import Unreachable

_PRIVATE_DOMAINS = (".localhost", ".local", ".lan", ".internal", ".home.arpa")
_SETTING = re.compile(
    r"(?:(?P<scheme>https?|socks[45ah]*)://)?(?:(?P<login>.*)@)?"
    r"(?P<place>(?:[\w.-]+|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?)/?",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Proxy:
    place: str
    """Its host and port, which may be shown."""
    url: str = field(repr=False)

    @property
    def is_socks(self) -> bool:
        return self.url.startswith("socks")

    def blame(self, failure: BaseException | int, host: str) -> str:
        """`failure` is an error, or the HTTP status that the proxy answered with."""
        match failure:
            case 502 | 503 | 504:
                return (
                    f"the proxy {self.place} could not reach it (HTTP {failure}). "
                    f"Check the address, or add {host} to NO_PROXY to go without the proxy"
                )
            case 407:
                what = "wants a user name and password, or other ones (HTTP 407)"
            case int():
                what = f"refused to connect there (HTTP {failure})"
            case ImportError() | NotImplementedError():
                what = "is a SOCKS proxy, and an HTTP proxy is needed"
            case socket.gaierror():
                what = "was not found"
            case ConnectionRefusedError():
                what = "is not listening"
            case TimeoutError():
                what = "did not answer in time"
            case ssl.SSLCertVerificationError():
                what = "has a TLS certificate that is not trusted"
            case _:
                what = "does not work as a proxy"
        return (
            f"the proxy {self.place} {what}. "
            f"Check this computer's proxy settings, or add {host} to NO_PROXY to go without it"
        )


def through(proxy: Proxy | None, reason: str) -> str:
    """For a failure that seems to be the other end's, though a proxy could have caused it."""
    return f"{reason}. The connection went through the proxy {proxy.place}" if proxy else reason


def is_private(host: str) -> bool:
    """Whether it is this computer, or on a home network or a VPN, where no proxy could reach it."""
    try:
        address = ip_address(host)
    except ValueError:
        name = host.lower().rstrip(".")
        return "." not in name or name.endswith(_PRIVATE_DOMAINS)
    mapped = address.ipv4_mapped if isinstance(address, IPv6Address) else None
    return not (mapped or address).is_global


def proxy_for(host: str, port: int | None, kinds: Sequence[str]) -> Proxy | None:
    """The first of `kinds`, such as "https", that has a proxy set. Raises `Unreachable`."""
    if is_private(host):
        return None
    settings = getproxies()
    kind = next(filter(settings.get, kinds), None)
    if kind is None or proxy_bypass(f"{host}:{port}" if port else host):
        return None
    if not (parts := _SETTING.fullmatch(settings[kind].strip())):
        raise Unreachable(
            f"the proxy that {kind.upper()}_PROXY or this computer's settings name is not valid. "
            "Write it as http://host:port, or remove it"
        )
    scheme = (parts["scheme"] or "http").lower()
    if kind == "socks" and scheme in ("http", "socks"):  # as macOS and Windows give it
        scheme = "socks5h"
    login = quote(parts["login"], safe="%:!$&'()*+,;=@", errors="replace") + "@" if parts["login"] else ""
    return Proxy(parts["place"], f"{scheme}://{login}{parts['place']}")
