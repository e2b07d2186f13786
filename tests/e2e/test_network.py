import json
import ssl
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
import trustme

from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from tests.harness import free_port, wait_for


@pytest.fixture
def authority(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    authority.issue_cert("127.0.0.1").configure_cert(
        tls := ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    )
    return tls, tmp_path / "authority.pem"


@pytest.mark.skipif("sys.platform != 'linux'", reason="other systems keep their own list of authorities")
def test_room_with_a_trusted_certificate_needs_no_scheme(stage, authority, monkeypatch):
    tls, certificate = authority
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    stage.start_room(tls=tls)
    stage.start_bridge()
    stage.start_game()
    stage.until(lambda: stage.game.items[1])


def test_certificate_failure_never_falls_back_to_plain(stage, authority):
    stage.start_room(tls=authority[0])
    stage.start_bridge("--password", "hunter2")
    stage.start_game()
    stage.until(lambda: "certificate is not trusted" in stage.bridge.output)
    stage.server.close()
    stage.start_room()
    stage.until(lambda: "does not answer in TLS" in stage.bridge.output)
    assert stage.server.connections == 0


def test_frame_of_64_mib_is_read(stage):
    stage.start_all()
    items = {"cmd": "ReceivedItems", "index": 1, "items": [{"item": 5}], "padding": "x" * 64 * 2**20}
    stage.server.do(stage.room.broadcast, items)
    stage.until(lambda: stage.game.items[5])
    assert stage.server.connections == 1


class Site(BaseHTTPRequestHandler):
    """The two routes of a web host that concern a client."""

    def do_GET(self):
        site = self.server
        site.asked.append(self.path)
        if self.path == "/room/a-B_":
            site.wake()
        self.send_response(200 if self.path in ("/room/a-B_", "/api/room_status/a-B_") else 404)
        self.end_headers()
        self.wfile.write(json.dumps({"last_port": site.last_port}).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site(stage):
    room = Room(stage.world)

    def wake():
        if site.is_asleep:
            site.is_asleep, site.last_port = False, stage.start_room(room, port=free_port()).port

    with HTTPServer(("127.0.0.1", 0), Site) as site:
        site.asked, site.is_asleep, site.last_port, site.wake = [], True, 0, wake
        site.link = f"http://127.0.0.1:{site.server_port}/room/a-B_"
        Thread(target=site.serve_forever, args=(0.02,), daemon=True).start()
        yield site
        site.shutdown()


def test_hosted_room_is_woken_by_play_and_followed_past_a_stranger_on_its_old_port(stage, site):
    stage.start_bridge("--server", site.link)
    assert site.asked == []
    stage.start_game(server="")
    stage.until(lambda: stage.game.items[1])

    stage.server.close()
    stranger = stage.start_room(Room(small_world(seed="77")), port=site.last_port)
    stage.until(lambda: stranger.connections)
    site.is_asleep = True
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: stage.game.items[3])
    assert stranger.room.heard == []


def test_link_to_no_room_is_explained(stage, site):
    stage.start_bridge("--server", site.link + "x")
    stage.start_game(server="")
    wait_for(lambda: "the site has no such room" in stage.bridge.output)


def test_plain_site_is_explained_when_its_link_has_no_scheme(stage, site):
    stage.start_bridge("--server", site.link.removeprefix("http://"))
    stage.start_game(server="")
    wait_for(lambda: "write its link with http://" in stage.bridge.output)


def test_room_behind_a_web_server_is_asked_for_by_its_path(stage, site):
    stage.start_bridge("--server", f"ws://127.0.0.1:{site.server_port}/games/one")
    stage.start_game(server="")
    wait_for(lambda: "/games/one" in site.asked)
