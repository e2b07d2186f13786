"""Who gets in, and what is there for those who do not."""

import os
import re
import socket
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

import apbridge.control
from apbridge.control.card import Card
from apbridge.control.endpoint import MAX_CLIENTS, MAX_OVERLAYS
from apbridge.control.lobby import MAX_WAITING
from tests.control.rig import ask
from tests.harness import wait_for

STATIC = Path(apbridge.control.__file__).with_name("static")
LET_IN = 101


def test_only_the_whole_token_opens_the_socket(served):
    token = served.card.token
    assert served.handshake(token) == LET_IN
    for wrong in (
        "",
        token[:-1],
        token + "0",
        token.upper(),
        served.card.page_key,
        "%00",
        "%ff%fe",
        "%C3%A9",
    ):
        assert served.handshake(wrong) == 401, wrong
    assert served.get("/socket").status == 401


def test_a_request_for_another_host_is_refused_even_with_the_token(served):
    port, token = served.card.port, served.card.token
    assert served.handshake(token, host=[f"localhost:{port}"]) == LET_IN
    for host in (
        [f"rebound.invalid:{port}"],
        [f"127.0.0.1.rebound.invalid:{port}"],
        [f"127.0.0.1:{port}.rebound.invalid"],
        [f"127.0.0.1:{port + 1}"],
        ["127.0.0.1"],
        [served.host, "rebound.invalid"],
        [],
    ):
        assert served.handshake(token, host=host) == 403, host
        assert served.get("/", host=host).status == served.get("/start", host=host).status == 403, host


def test_a_request_from_another_origin_is_refused_even_with_the_token(served):
    own, token = f"http://{served.host}", served.card.token
    assert served.handshake(token, f"Origin: {own}") == LET_IN
    for origin in (
        "null",
        "",
        "http://other.invalid",
        "http://127.0.0.1",
        f"https://{served.host}",
        f"{own}0",
    ):
        assert served.handshake(token, f"Origin: {origin}") == 403, origin
        assert served.get("/start", f"Origin: {origin}").status == 403, origin
    assert served.handshake(token, f"Origin: {own}", "Origin: http://other.invalid") == 403


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_on_loopback_alone(served):
    rows = [
        line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()
    ]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{served.card.port:04X}")]
    addresses = [int(each.partition(":")[0], 16).to_bytes(4, sys.byteorder) for each in listening]
    assert addresses == [socket.inet_aton("127.0.0.1")]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_the_tokens_are_in_a_file_that_only_the_user_can_read(served):
    served.stop()
    served.card_path.chmod(0o666)
    before = os.umask(0)
    try:
        served.start()
    finally:
        os.umask(before)
    assert served.card_path.stat().st_mode & 0o777 == 0o600


def test_a_restart_keeps_the_port_and_the_overlays_link_but_not_the_token(served):
    before = served.card
    served.stop()
    served.start()
    assert served.card.overlay_link() == before.overlay_link()
    assert served.handshake(before.token) == 401
    assert served.handshake(served.card.token) == LET_IN


def test_it_moves_when_its_port_has_been_taken(served):
    before = served.card
    served.stop()
    with socket.create_server(("127.0.0.1", before.port)):
        served.start()
    assert served.card.port != before.port
    assert served.handshake(served.card.token) == LET_IN


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        b"\xff\xfe",
        b"[]",
        b'{"port": 70000, "token": "", "overlay_token": ""}',
        b'{"port": PORT, "token": "", "overlay_token": "", "page_key": 7}',
    ],
)
def test_a_damaged_file_gives_way_to_new_secrets(served, damage):
    served.stop()
    served.card_path.write_bytes(damage.replace(b"PORT", b"%d" % served.card.port))
    served.start()
    secrets = {served.card.token, served.card.overlay_token, served.card.page_key}
    assert len(secrets) == 3 and min(map(len, secrets)) >= 48
    assert served.handshake("") == 401


def test_a_card_does_not_show_its_secrets_in_a_traceback():
    assert repr(Card(1234, "a", "b", "c")) == "Card(port=1234)"


def test_what_is_served_without_a_token_is_confined_and_tells_nothing(served):
    card = served.card
    for path in ("/", "/overlay", "/start", *(f"/{file.name}" for file in STATIC.iterdir())):
        response = served.get(path)
        assert response.status == 200, path
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "*" not in policy
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        assert response.headers["Cross-Origin-Resource-Policy"] == "same-origin"
        assert "Access-Control-Allow-Origin" not in response.headers
        for secret in (card.token, card.overlay_token, card.page_key, "Marine"):
            assert secret.encode() not in response.body


def test_the_files_name_no_other_site():
    links = {
        link
        for file in STATIC.iterdir()
        for link in re.findall(r"https?://[^\s\"']+", file.read_text("utf-8"))
    }
    assert links == {"http://www.w3.org/2000/svg"}  # a namespace, which is never fetched


@pytest.mark.parametrize(
    "path",
    [
        "/../card.py",
        "/%2e%2e/card.py",
        "/..\\card.py",
        "//page.js",
        "/static/page.js",
        "/page.js%00",
        "/NUL",
        "*",
    ],
)
def test_no_path_leads_out_of_the_pages_own_files(served, path):
    assert served.get(path).status == 404


@pytest.mark.parametrize(
    "request_",
    [
        b"\r\n\r\n",
        b"\x16\x03\x01\x02\x00\x01\r\n\r\n",
        b"POST / HTTP/1.1\r\nHost: HOST\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: HOST\r\nContent-Length: 2\r\n\r\n{}",
        b"GET /\xff HTTP/1.1\r\nHost: HOST\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: \xff\r\n\r\n",
        b"GET /socket?token=TOKEN HTTP/1.1\r\nHost: HOST\r\n\r\n",
        b"GET /" + b"a" * 20_000 + b" HTTP/1.1\r\nHost: HOST\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: HOST\r\n" + b"A: b\r\n" * 1000 + b"\r\n",
    ],
    ids=lambda request: repr(request[:24]),
)
def test_an_odd_request_is_turned_away_quietly_and_harms_nobody(served, request_, caplog):
    answer = b""
    with served.socket() as owner, served.dial() as odd:
        with suppress(ConnectionError):
            odd.sendall(
                request_.replace(b"HOST", served.host.encode()).replace(b"TOKEN", served.card.token.encode())
            )
            answer = odd.recv(10)
        assert ask(owner, "status")["result"]["checked"] == 6
    assert answer in (b"", b"HTTP/1.1 4")
    assert not caplog.records


def test_a_client_too_many_is_refused_until_another_leaves(served):
    with ExitStack() as stack:
        clients = [stack.enter_context(served.socket()) for _ in range(MAX_CLIENTS)]
        assert all("result" in ask(client, "names") for client in clients)
        assert served.handshake(served.card.token) == 503
        clients[0].close()
        wait_for(lambda: served.handshake(served.card.token) == LET_IN)


def test_overlays_cannot_keep_the_owner_out(served):
    with ExitStack() as stack:
        for _ in range(MAX_OVERLAYS):
            stack.enter_context(served.socket(served.card.overlay_token)).recv(30)
        assert served.handshake(served.card.overlay_token) == 503
        assert served.handshake(served.card.token) == LET_IN


def test_idle_strangers_make_way_for_the_owner_and_never_push_a_client_out(served, monkeypatch):
    monkeypatch.setattr("apbridge.control.endpoint.HANDSHAKE_PATIENCE", 600)
    served.stop()
    served.start()
    with served.socket() as early, ExitStack() as stack:
        idle = [stack.enter_context(served.dial()) for _ in range(MAX_WAITING + 5)]
        for oldest in idle[:5]:
            with suppress(ConnectionResetError):
                assert oldest.recv(1) == b""
        assert served.handshake(served.card.token) == LET_IN
        assert "result" in ask(early, "status")
