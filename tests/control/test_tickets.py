import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from apbridge.control import tickets
from tests.control.rig import ask


def ticket(served, **arguments):
    with served.socket() as owner:
        return urlsplit(ask(owner, "ticket", **arguments)["result"]).path


def test_a_ticket_leads_to_the_page_once(served):
    path = ticket(served)
    assert served.get(path).headers["Location"] == served.card.page_link()
    again = served.get(path)
    assert again.status == 403 and b"apbridge open" in again.body


def test_the_overlays_ticket_leads_to_the_overlay(served):
    assert served.get(ticket(served, overlay=True)).headers["Location"] == served.card.overlay_link()


def test_a_ticket_is_no_token(served):
    assert served.handshake(ticket(served).removeprefix(tickets.PATH)) == 401


def test_an_old_or_invented_ticket_leads_nowhere(served, monkeypatch):
    monkeypatch.setattr(tickets, "LIFETIME", -1)
    path = ticket(served)
    assert [served.get(each).status for each in (path, path[:-1], tickets.PATH)] == [403] * 3


@pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="only root can be another user")
def test_another_user_who_reads_a_ticket_off_the_command_line_cannot_use_it(served):
    path = ticket(served)
    script = f"""
import http.client, os, encodings.idna
os.setuid(65534)
connection = http.client.HTTPConnection({served.host!r})
connection.request("GET", {path!r})
print(connection.getresponse().status)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "403"
    assert served.get(path).status == 303
