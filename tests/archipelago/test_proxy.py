"""Only the proxy, which is on this computer, is ever dialled: `room.test` has no address."""

import asyncio
import os
import select
import socket
from base64 import b64encode
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from apbridge.archipelago import dial
from apbridge.archipelago.address import parse_address
from apbridge.archipelago.failures import Unreachable
from apbridge.archipelago.hosted import HostedRoom
from apbridge.archipelago.proxy import proxy_for
from tests.harness import free_port, wait_for

_ROOM_AND_PAGES = ["room.test:5", "ws://room.test:5", "room.test/room/x", "http://room.test/room/x"]


class Relay(BaseHTTPRequestHandler):
    """Takes every tunnel to one port of this computer, unless it has a status to answer with."""

    def do_CONNECT(self):
        self.server.asked.append((self.path, self.headers["Proxy-Authorization"]))
        self.send_response(self.server.status)
        self.end_headers()
        if self.server.status == 200 and self.server.target:
            with socket.create_connection(("127.0.0.1", self.server.target)) as far, suppress(OSError):
                other = {far: self.connection, self.connection: far}
                while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                    other[ready].sendall(data)

    do_GET = do_CONNECT

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def set_proxy(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)

    def set_proxy(setting):
        for name in ("http_proxy", "https_proxy"):
            monkeypatch.setenv(name, setting)

    return set_proxy


@pytest.fixture
def relay(set_proxy):
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as relay:
        relay.asked, relay.status, relay.target = [], 200, None
        relay.place = f"127.0.0.1:{relay.server_port}"
        set_proxy(f"http://alice:hunter2/#@{relay.place}")
        Thread(target=relay.serve_forever, args=(0.02,), daemon=True).start()
        yield relay
        relay.shutdown()


def reach(text):
    async def attempt():
        if (address := parse_address(text)).port is None:
            return await HostedRoom(address).locate(wake=False)
        async with await dial.Dialler().open(address) as connection:
            return await connection.recv()

    return asyncio.run(attempt())


def failure(text):
    with pytest.raises(Unreachable) as caught:
        reach(text)
    assert "alice" not in str(caught.value) and "hunter2" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    "host",
    [
        *("127.0.0.2", "10.1.2.3", "172.16.0.1", "192.168.1.5", "169.254.1.1", "100.64.0.1"),
        *("::1", "fd00::1", "fe80::1", "::ffff:192.168.1.5"),
        *("LOCALHOST", "localhost.", "desktop", "desktop.local", "desktop.lan", "desktop.home.arpa"),
    ],
)
def test_no_proxy_is_chosen_for_a_private_address(set_proxy, host):
    set_proxy("http://proxy.test:8")
    assert proxy_for(host, 5, ["https"]) is None


@pytest.mark.parametrize("host", ["room.test", "local.test", "172.32.0.1", "2600::1", "::ffff:172.32.0.1"])
def test_proxy_is_chosen_for_a_public_address_even_if_written_with_no_scheme(set_proxy, host):
    set_proxy("proxy.test:8")
    assert proxy_for(host, 5, ["wss", "https"]).url == "http://proxy.test:8"


def test_no_proxy_is_obeyed(set_proxy, monkeypatch):
    set_proxy("http://proxy.test:8")
    monkeypatch.setenv("no_proxy", "room.test")
    assert proxy_for("room.test", 5, ["https"]) is None


def test_plain_room_is_reached_through_a_proxy_with_its_login(relay, stage):
    relay.target = stage.start_room().port
    assert "RoomInfo" in reach("room.test:5")
    assert relay.asked == [("room.test:5", f"Basic {b64encode(b'alice:hunter2/#').decode()}")] * 2


def test_room_on_this_computer_is_reached_past_the_proxy(relay, stage):
    stage.start_room()
    assert "RoomInfo" in reach(stage.address) and relay.asked == []


@pytest.mark.parametrize("address", _ROOM_AND_PAGES)
@pytest.mark.parametrize("status", [403, 407, 502])
def test_proxy_that_refuses_is_named(relay, address, status):
    relay.status = status
    reason = failure(address)
    assert f"the proxy {relay.place}" in reason and str(status) in reason


@pytest.mark.parametrize("address", _ROOM_AND_PAGES)
def test_proxy_that_is_down_is_named(set_proxy, address):
    set_proxy(f"http://alice:hunter2@127.0.0.1:{(port := free_port())}")
    assert f"the proxy 127.0.0.1:{port} is not listening" in failure(address)


@pytest.mark.parametrize("address", _ROOM_AND_PAGES[:3])
def test_proxy_that_hangs_up_in_its_tunnel_is_named(relay, address):
    assert f"the proxy {relay.place}" in failure(address)


def test_tunnel_that_closes_just_as_tls_begins_is_one_more_failure(relay, monkeypatch):
    async def start_tls(loop, transport, protocol, *arguments, **options):
        """What asyncio does then: it reports the loss, and returns no transport."""
        protocol.connection_lost(None)
        transport.set_protocol(asyncio.Protocol())
        transport.abort()

    monkeypatch.setattr(asyncio.BaseEventLoop, "start_tls", start_tls)
    assert f"the proxy {relay.place}" in failure("wss://room.test:5")


def test_proxy_that_never_answers_is_named(set_proxy, monkeypatch):
    monkeypatch.setattr(dial, "_OPEN_TIMEOUT", 0.1)
    with closing(socket.create_server(("127.0.0.1", 0))) as silent:
        set_proxy(place := f"127.0.0.1:{silent.getsockname()[1]}")
        assert f"the proxy {place} did not answer in time" in failure("room.test:5")


@pytest.mark.parametrize("address", _ROOM_AND_PAGES)
@pytest.mark.parametrize(
    "setting",
    ["http://alice:hunter2", "ftp://alice:hunter2@127.0.0.1/x", "socks5://alice:hunter2@127.0.0.1:{}"],
)
def test_setting_that_cannot_be_used_is_named(set_proxy, address, setting):
    set_proxy(setting.format(free_port()))
    assert failure(address).startswith("the proxy ")


def test_doctor_names_the_proxy(relay, stage):
    relay.status = 407
    stage.start_bridge("--server", "room.test:5")
    stage.start_game()
    wait_for(lambda: stage.bridge.status()["room"]["state"] == "unreachable")
    for shown in (stage.command("doctor").stdout, stage.bridge.output):
        assert f"the proxy {relay.place} wants" in " ".join(shown.split()) and "hunter2" not in shown
