"""Inputs that are close enough to the real thing to get past a parser's first check."""

from hypothesis import strategies as st

_NASTY = [
    "\n",
    "\r",
    "\\n",
    "\\",
    '"',
    "\x17",
    "\x1f",
    "\x1c[RED]",
    "\x1b[2J",
    "\0",
    "é",
    "😀",
    "\u2028",
    "\ud800",
]
_FORGERIES = ['AP-CHECK { "id": 202 }', 'AP-STATUS { "victory": true }', "Player: !release", "x" * 400]

hostile_text = st.lists(st.sampled_from(_NASTY + _FORGERIES) | st.text(max_size=5), max_size=8).map("".join)

_FIELDS = """
data text type player flags index items item location slot team tags time source cause keys key value
games seed_name errors checked_locations missing_locations players alias slot_info name game
group_members message receiving hint_points finding_player receiving_player found status _read_hints_0_1
_read_client_status_0_1 checksum item_name_to_id location_name_to_id color hint_status version
datapackage_checksums slot_data 1
""".split()  # noqa: SIM905
_WORDS = [
    "item_id",
    "player_id",
    "location_id",
    "Chat",
    "ItemSend",
    "Join",
    "DeathLink",
    "1",
    "²",
    "_read_hints_0_1",
]
_COMMANDS = """
RoomInfo ConnectionRefused Connected ReceivedItems RoomUpdate PrintJSON DataPackage Bounced Retrieved
SetReply InvalidPacket Unheard
""".split()  # noqa: SIM905

_scalars = (
    st.none() | st.booleans() | st.integers(-2, 6) | st.integers() | st.floats() | st.sampled_from(_WORDS)
)
json_values = st.recursive(
    _scalars | hostile_text,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(_FIELDS), inner, max_size=5),
    max_leaves=10,
)
packets = json_values | st.builds(
    lambda command, fields: fields | {"cmd": command},
    st.sampled_from(_COMMANDS),
    st.dictionaries(st.sampled_from(_FIELDS), json_values, max_size=6),
)
