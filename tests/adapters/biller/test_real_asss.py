"""Against a real ASSS, at APBRIDGE_TEST_ASSS: its source tree, with `build/asss` made.

The zone gets a configuration of its own, with every port that can be configured on loopback. ASSS also
opens an idle UDP socket on all addresses, unless the last `INADDR_ANY` in its `net.c` is changed.
"""

import os
import re
import shutil
import socket
import subprocess
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.adapters.fakes import port_on
from tests.harness import BridgeProcess, free_port, wait_for

TREE = os.environ.get("APBRIDGE_TEST_ASSS", "")
pytestmark = [
    pytest.mark.skipif(not TREE, reason="no ASSS: set APBRIDGE_TEST_ASSS"),
    pytest.mark.timeout(600),
]

# Not `directory`, which calls public servers.
MODULES = """
prng logman log_console mainloop config playerdata lagdata bw_default net chatnet arenaman mapdata capman
mapnewsdl core clientset cmdman chat billing
"""
# ASSS never sets the new-player flag for a chat client.
SETTINGS = '[adapters.biller]\nlisten = 0\nnew_accounts = "automatic"\n'


class Asss:
    def __init__(self, folder, biller_port, password="bill"):
        self.port = free_port()
        for part in ("arenas", "conf", "maps"):
            shutil.copytree(Path(TREE, "dist", part), folder / part)
        (folder / "bin").mkdir()
        (folder / "conf/modules.conf").write_text("\n".join(MODULES.split()) + "\n")
        (folder / "conf/staff.conf").write_text("[(global)]\nMod = mod\n")
        (folder / "conf/global.conf").write_text(
            f"[Listen]\nBindAddress = 127.0.0.1\nPort = {free_port()}\n"
            f"[Net]\nChatListen = 127.0.0.1:{self.port}\n[Billing]\nIP = 127.0.0.1\nPort = {biller_port}\n"
            f"ServerName = {folder.name}\nPassword = {password}\nRetryInterval = 1\n"
        )
        self._log = folder / "output.txt"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                ["stdbuf", "-oL", Path(TREE, "build/asss")],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def logs(self, text, times=1):
        def has_logged():
            assert self.process.poll() is None
            return self._log.read_text("latin-1").count(text) >= times

        wait_for(has_logged)

    def close(self):
        self.process.kill()
        self.process.wait()
        print(self._log.read_text("latin-1"))


class ChatClient:
    def __init__(self, zone, name, password):
        self._socket = socket.create_connection(("127.0.0.1", zone.port), timeout=30)
        self._lines = self._socket.makefile(encoding="utf-8")
        self.send(f"LOGIN:1;test:{name}:{password}")

    def send(self, line):
        self._socket.sendall(line.encode() + b"\n")

    def sees(self, pattern):
        return next(line.rstrip() for line in self._lines if re.search(pattern, line))

    def enter(self):
        self.sees("^LOGINOK")
        self.send("GO:")
        self.sees("Try \\?ap help")
        return self

    def close(self):
        self._lines.close()
        self._socket.close()


@pytest.fixture
def start_zone(stage, tmp_path):
    return lambda name, *arguments: stage.enter_context(closing(Asss(tmp_path / name, *arguments)))


@pytest.fixture
def call(stage):
    return lambda zone, name, password="pw": stage.enter_context(closing(ChatClient(zone, name, password)))


def test_a_real_zone_and_a_real_room_exchange_chat(stage, real_room, start_zone, call):
    room = real_room(SETTINGS)
    quest = room.quest
    zone = start_zone("Warzone", port_on(stage, "biller"))
    zone.logs("logged into user db server (Archipelago; apbridge")
    alice = call(zone, "Alice").enter()

    alice.send("SEND:CHAT:!release: grüß dich")
    room.hears("[biller] Alice: !release: grüß dich")
    quest.send("Say", text="hello, zone")
    assert alice.sees("MSG:CHAT") == "MSG:CHAT:1:Archipelago> Quest: hello, zone"

    alice.send("SEND:CMD:ap who")
    assert alice.sees("Quest") == "MSG:ARENA:Quest (APQuest): online"
    alice.send("SEND:PRIV:Archipelago:!release")
    assert alice.sees("MSG:PRIV") == "MSG:PRIV:Archipelago:Only the slot's owner may run room commands."
    quest.send("Bounce", tags=["DeathLink"], data={"time": 1e10, "source": "Quest", "cause": "Quest fell"})
    alice.sees("Network-wide broadcast: .*Quest fell")
    quest.send("StatusUpdate", status=30)
    alice.sees("Network-wide broadcast: Quest .*goal")


def test_two_real_zones_share_accounts_channels_and_squads(stage, start_zone, call):
    port = free_port()
    Path(os.environ["APBRIDGE_CONFIG"]).write_text(SETTINGS + 'password = "bill"')
    stage.start_all("--biller", port)
    north, south = start_zone("North", port), start_zone("South", port)
    start_zone("Stranger", port, "guess").logs("rejected login: wrong password")
    north.logs("logged into user db")
    south.logs("logged into user db")
    alice, bob = call(north, "Alice", "a:b").enter(), call(south, "Bob").enter()
    assert call(south, "ALICE", "guess").sees("^LOGIN") == "LOGINBAD:Wrong password for that name."

    alice.send("SEND:CMD:chat=doom,ap")
    bob.send("SEND:CMD:chat=ap,doom")
    bob.send("SEND:CMD:squadcreate=Marines:secret")
    bob.sees("You are in Marines")
    alice.send("SEND:CHAT:over: here")
    assert bob.sees("MSG:CHAT") == "MSG:CHAT:2:Alice> over: here"
    bob.send("SEND:PRIV:alice:psst")
    assert alice.sees("MSG:PRIV") == "MSG:PRIV:Bob:psst"

    again = call(north, "bob").enter()
    bob.sees("disconnected by the user database server: You have logged in somewhere else")
    alice.send("SEND:PRIV:#marines:fall in")
    assert again.sees("MSG:SQUAD") == "MSG:SQUAD:marines:Alice:fall in"
    again.send("SEND:CMD:usage")
    again.sees(r"first played: \d+-\d+-\d{4} \d+:\d\d:\d\d")

    mod = call(south, "Mod").enter()
    stage.server.close()
    assert stage.address not in mod.sees("^MSG:(MOD|SYSOP).*Network-wide broadcast")

    assert stage.bridge.stop() == 0
    mod.sees("Connection to user database server lost")
    assert call(south, "Alice", "guess").sees("^LOGIN") == "LOGINOK:Alice"
    stage.start_bridge("--biller", port)
    south.logs("logged into user db", times=2)
    mod.sees("If you were already here, log in again")
    assert call(south, "alice", "a:b").sees("^LOGIN") == "LOGINOK:Alice"


def test_a_real_zones_player_talks_with_a_bridge_that_has_joined_the_biller(
    stage, start_zone, call, tmp_path
):
    Path(os.environ["APBRIDGE_CONFIG"]).write_text(SETTINGS + 'name = "Theirs"\nchannel = "other"')
    theirs = stage.enter_context(closing(BridgeProcess(tmp_path / "theirs", tmp_path / "theirs.txt")))
    theirs.wait_until_ready()
    port = port_on(SimpleNamespace(bridge=theirs, until=wait_for), "biller")
    zone = start_zone("Warzone", port)
    zone.logs("logged into user db")
    alice = call(zone, "Alice").enter()
    alice.send("SEND:CMD:chat=ap")

    Path(os.environ["APBRIDGE_CONFIG"]).write_text("")
    stage.start_all("--biller-connect", f"127.0.0.1:{port}")
    stage.until(lambda: stage.bridge.status()["adapters"]["biller"].endswith("on ap"))
    stage.server.do(stage.room.chat, 2, "welcome")
    alice.sees("MSG:CHAT:1:Archipelago> .*welcome")
    alice.send("SEND:CHAT:[bug] map01: door is stuck")
    stage.until(lambda: stage.shown("[biller] Alice: [bug] map01: door is stuck"))
    assert "The biller said" not in stage.bridge.output
