"""Subspace billing: zones use the bridge as their biller, or the bridge joins theirs as a zone."""

from functools import partial

from apbridge.adapters import Options, Run
from apbridge.adapters.biller.bot import BotSettings, join
from apbridge.adapters.biller.codec import from_unicode, version_of
from apbridge.adapters.biller.commands import CHANNEL_RULE, is_channel
from apbridge.adapters.biller.link import SOFTWARE
from apbridge.adapters.biller.logins import NAME_RULE, NEW_ACCOUNTS, is_name
from apbridge.adapters.biller.messages import Connect, Dialect
from apbridge.adapters.biller.server import ServerSettings, serve

DEFAULT_PORT = 1850


def adapter(options: Options) -> Run:
    name = options.text("name", "Archipelago")
    if not is_name(name):
        raise options.error("name", f"must be {NAME_RULE}, without a colon")
    channel = _field(options, "channel", "ap").strip()
    if not is_channel(channel):
        raise options.error("channel", f"must be {CHANNEL_RULE}")
    password = _field(options, "password", "", colons=True)
    if "connect" not in options:
        settings = ServerSettings(
            address=options.listen(),
            password=password,
            name=name,
            channel=channel,
            new_accounts=options.choice("new_accounts", "asked", among=NEW_ACCOUNTS),
        )
        return partial(serve, settings)
    if "listen" in options:
        raise options.error("connect", "cannot be used with listen: be the biller, or join another")
    return partial(join, _bot_settings(options, name, channel, password))


def _bot_settings(options: Options, name: str, channel: str, zone_password: str) -> BotSettings:
    dialect = Dialect(options.choice("protocol", Dialect.NEW.value, among=[each.value for each in Dialect]))
    trust_names = options.flag("trust_names")
    if options.texts("owners") and not trust_names:
        raise options.error(
            "owners", "needs trust_names = true, as only the other biller and its zones can check a name"
        )
    return BotSettings(
        address=options.connect(default_port=DEFAULT_PORT),
        dialect=dialect,
        hello=Connect(
            version_of(dialect),
            _field(options, "software", SOFTWARE),
            _field(options, "zone", "Archipelago"),
            _field(options, "network", "apbridge"),
            zone_password,
        ),
        name=name,
        password=_field(options, "bot_password", ""),
        channel=channel,
        trust_names=trust_names,
    )


def _field(options: Options, key: str, default: str, *, colons: bool = False) -> str:
    """Text that the protocol can carry unchanged."""
    text = options.text(key, default)
    if not text.isprintable() or len(from_unicode(text)) > 100 or (":" in text and not colons):
        raise options.error(
            key, "must be one line of up to 100 bytes" + ("" if colons else ", without a colon")
        )
    return from_unicode(text)
