"""Rooms on a web host, which fall asleep and may wake up on another port."""

import asyncio
import re
import ssl
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from http.client import HTTPException
from threading import Thread
from time import monotonic
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPSHandler, ProxyHandler, Request, build_opener

import orjson

from apbridge.archipelago.address import Address
from apbridge.archipelago.dial import USER_AGENT, tls_context
from apbridge.archipelago.failures import NOT_TLS, Unreachable, explain
from apbridge.archipelago.proxy import Proxy, proxy_for, through

_TIMEOUT = 10.0
_MAX_REPLY_BYTES = 4 * 2**20
_WAKE_INTERVAL = 10.0
_TUNNEL_REFUSED = re.compile(r"Tunnel connection failed: (\d+)")  # urllib gives the status in no other way
_SITE_NOT_TLS = "it does not answer in TLS. If it is a plain site, write its link with http://"


class HostedRoom:
    def __init__(self, address: Address) -> None:
        assert address.page
        self._address = address
        self._page = address.page
        self._woken_at = -_WAKE_INTERVAL

    async def locate(self, *, wake: bool) -> Address:
        """Where the room last listened. It takes a moment to wake, so the next attempt may be the one."""
        if wake and monotonic() - self._woken_at >= _WAKE_INTERVAL:
            await self._get(self._page)
            self._woken_at = monotonic()
        site, _, room_id = self._page.rpartition("/room/")
        try:
            port = orjson.loads(await self._get(f"{site}/api/room_status/{room_id}"))["last_port"]
        except (orjson.JSONDecodeError, KeyError, TypeError):
            raise Unreachable("the site did not say which port the room has") from None
        if type(port) is not int or not 0 < port < 65536:
            raise Unreachable("the room failed to start" if port == -1 else "the room has not started yet")
        return replace(self._address, port=port)

    async def _get(self, url: str) -> bytes:
        host, site = self._address.host, urlsplit(url)
        proxy = proxy_for(host, site.port, [site.scheme])
        if proxy and proxy.is_socks:
            raise Unreachable(proxy.blame(NotImplementedError(), host))
        proxies = ProxyHandler(dict.fromkeys(("http", "https"), proxy.url) if proxy else {})
        opener = build_opener(proxies, HTTPSHandler(context=tls_context()))

        def fetch() -> bytes:
            with opener.open(Request(url, headers={"User-Agent": USER_AGENT}), timeout=_TIMEOUT) as reply:
                return bytes(reply.read(_MAX_REPLY_BYTES))

        try:
            return await asyncio.wait_for(_in_background(fetch), 2 * _TIMEOUT)
        except HTTPError as error:
            error.close()
            raise Unreachable(_explain_status(error.code, proxy, host)) from error
        except (OSError, HTTPException, ValueError) as error:
            cause = (
                error.reason if isinstance(error, URLError) and isinstance(error.reason, OSError) else error
            )
            raise Unreachable(f"the site could not be asked: {_explain_error(cause, proxy, host)}") from error


def _explain_status(status: int, proxy: Proxy | None, host: str) -> str:
    if status == 404:
        return "the site has no such room. Check the link"
    if proxy and status == 407:
        return proxy.blame(status, host)
    return through(proxy, f"the site answered {status}")


def _explain_error(error: BaseException, proxy: Proxy | None, host: str) -> str:
    if proxy and not isinstance(error, ssl.SSLError):  # TLS begins once the proxy has done its part
        refusal = _TUNNEL_REFUSED.match(str(error))
        return proxy.blame(int(refusal[1]) if refusal else error, host)
    reason = explain(error)
    return through(proxy, _SITE_NOT_TLS if reason == NOT_TLS else reason)


def _in_background(work: Callable[[], bytes]) -> asyncio.Future[bytes]:
    """Like `asyncio.to_thread`, but a slow site cannot hold up the end of the process."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[bytes] = loop.create_future()

    def settle(outcome: bytes | Exception) -> None:
        if not future.done():
            future.set_result(outcome) if isinstance(outcome, bytes) else future.set_exception(outcome)

    def run() -> None:
        outcome: bytes | Exception
        try:
            outcome = work()
        except Exception as error:
            outcome = error
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(settle, outcome)

    Thread(target=run, daemon=True).start()
    return future
