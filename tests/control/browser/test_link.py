"""The page's hold on its bridge, and other pages' lack of one."""

import json
from contextlib import contextmanager
from threading import Thread

from playwright.sync_api import expect
from websockets.sync.server import serve

from tests.control.rig import a_chat
from tests.harness import wait_for


@contextmanager
def other_program(port):
    """Serves any page, lets any socket in, and notes all that it is sent. Yields its port and the notes."""
    heard = []

    def answer(connection, request):
        heard.append(request.path)
        return None if request.path.startswith("/socket") else connection.respond(200, "anything")

    def converse(connection):
        connection.send(json.dumps({"proof": "0" * 64, "key": "0" * 48}))
        heard.extend([*connection, "hung up"])

    with serve(converse, "127.0.0.1", port, process_request=answer, open_timeout=1) as server:
        (thread := Thread(target=server.serve_forever)).start()
        yield server.socket.getsockname()[1], heard
    thread.join()


def test_the_token_leaves_the_address_bar_and_no_lasting_secret_is_stored(served, page):
    assert page.url == f"http://{served.host}/"
    stored = page.evaluate("JSON.stringify([localStorage, sessionStorage, document.cookie])")
    assert served.card.page_key not in stored
    assert page.evaluate("localStorage.length") == 0


def test_without_the_owners_token_the_page_shows_nothing(served, visit):
    for fragment in ("", "#wrong", f"#{served.card.overlay_token}"):
        page = visit(f"http://{served.host}/{fragment}")
        expect(page.locator("#link-problem")).to_contain_text("Run apbridge open for a new one")
        assert "Marine" not in page.content()


def test_page_and_overlay_tell_a_squatter_nothing_and_come_back_to_the_next_bridge(served, page, visit):
    overlay = visit(served.card.overlay_link())
    expect(overlay.locator("#progress")).to_contain_text("Marine")
    before = served.card
    served.stop()
    expect(page.locator("#link-problem")).to_contain_text("The bridge has stopped")
    expect(overlay.locator("#progress")).to_be_hidden()

    with other_program(before.port) as (_, heard):
        wait_for(lambda: heard.count("hung up") >= 2)
    assert all(each == "hung up" or each.startswith(("/start", "/socket?")) for each in heard)
    assert not [key for key in (before.page_key, before.overlay_token) if key in str(heard)]

    served.start()
    shown = [each.partition("token=")[2] for each in heard if "token=" in each]
    assert {served.handshake(token) for token in shown} == {401}
    served.publish(a_chat("Caddy", "welcome back"))
    expect(page.get_by_text("welcome back")).to_be_visible()
    expect(page.locator("#link-problem")).to_be_hidden()
    expect(overlay.locator("#progress")).to_contain_text("Marine")


def test_another_page_can_neither_read_nor_send_nor_frame_even_with_the_token(served, visit):
    with other_program(0) as (port, _):
        other = visit(f"http://127.0.0.1:{port}/", breaks_policy=True)
    outcomes = other.evaluate(
        """async ([host, token]) => {
            const outcome = (target, success) => new Promise((done) => {
                target.addEventListener(success, () => done("allowed"));
                target.addEventListener("error", () => done("refused"));
            });
            const at = `http://${host}`;
            const add = (tag, path) =>
                document.body.appendChild(Object.assign(document.createElement(tag), { src: at + path }));
            await outcome(add("iframe", `/#${token}`), "load");
            return [
                await outcome(new WebSocket(`ws://${host}/socket?token=${token}`), "open"),
                await fetch(`${at}/start`).then(() => "allowed", () => "refused"),
                await outcome(add("img", "/icon.svg"), "load"),
            ];
        }""",
        [served.host, served.card.token],
    )
    assert outcomes == ["refused"] * 3
    assert other.frames[1].locator("#slot").count() == 0
