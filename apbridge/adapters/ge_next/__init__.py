"""A frontend for Galactic Empire (ge-next): the player's terminal reaches the BBS through the bridge."""

import re

from apbridge.adapters import Options, Run
from apbridge.adapters.ge_next import wording
from apbridge.adapters.ge_next.frontend import Frontend, Settings

TELNET_PORT = 23


def adapter(options: Options) -> Run:
    bbs, listen = options.connect(default_port=TELNET_PORT), options.listen()
    if bbs == listen or (bbs.loopback and listen.loopback and bbs.port == listen.port):
        raise options.error("listen", "must differ from connect, or the bridge would call itself")
    if options.texts("owners"):
        raise options.error("owners", "has no effect here: whoever gives the password is the owner")
    password, code = options.text("password"), options.text("code").strip()
    if not password.isprintable():
        raise options.error("password", "must be one line")
    if not re.fullmatch("[!-~]{0,8}", code):
        raise options.error("code", "must be one word of up to eight plain characters")
    poll_seconds = options.integer("poll_seconds", 15, lowest=0, highest=3600)
    if 0 < poll_seconds < 3:
        raise options.error("poll_seconds", "must be 0 for never, or at least 3")
    hail_channel = options.choice("hail_channel", "all", among=("all", "team", "encoded"))
    settings = Settings(
        listen=listen,
        bbs=bbs,
        password=password,
        code=code,
        poll_seconds=poll_seconds,
        hail_channel=hail_channel if options.flag("hails") else "",
        death_link=options.flag("death_link"),
        wording=wording.Wording({key: _pattern(options, key) for key in wording.DEFAULTS}),
    )
    return lambda context: Frontend(settings, context).run()


def _pattern(options: Options, key: str) -> str:
    option = f"{key}_pattern"
    text = options.text(option, wording.DEFAULTS[key])
    try:
        wording.checked(key, text)
    except ValueError as error:
        raise options.error(option, str(error)) from None
    return text
