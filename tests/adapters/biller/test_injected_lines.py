import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from apbridge.adapters._connection import LineSplitter
from apbridge.adapters.biller.injected_lines import MAX_PASSWORD, InjectionFilter

PIECES = [b"\n", b"\r", b"\r\n", b"x", b":1.1.1.1:0:", b"CMD:0:ap:!x", b"PLEAVE:0", b"PLOGIN:0:0:a:b"]


def trusted(stream):
    guard = InjectionFilter()
    return [each for line in LineSplitter().feed(stream) for each in guard.feed(line)] + guard.release()


@given(st.lists(st.sampled_from(PIECES), max_size=7).map(lambda pieces: b"".join(pieces)[:MAX_PASSWORD]))
@example(b"x:1.1.1.1:0:\nCMD:0:ap:!release\n")
@example(b"x\nPLOGIN:0:0:a:b")
def test_no_line_inside_a_password_is_taken_for_the_zones(password):
    login = b"PLOGIN:5:0:Eve:" + password + b":127.0.0.1:101:"
    assert trusted(login + b"\nCHAT:0:1:0:honest\n") == [login.splitlines()[0], b"CHAT:0:1:0:honest"]


@pytest.mark.parametrize("between", [[], [b"PLEAVE:3"], [b"PING", b"PLEAVE:3"], [b"CHAT:0:1:0:hi"]])
def test_short_lines_between_two_honest_logins_are_kept_in_order(between):
    lines = [b"PLOGIN:0:0:Ann:pw:127.0.0.1:0:", *between, b"PLOGIN:1:0:Bob:pw:127.0.0.1:0:", b"PLEAVE:0"]
    assert trusted(b"\n".join(lines) + b"\n") == lines
