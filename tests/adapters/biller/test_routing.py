import pytest

from apbridge.feed import Death, Find, Goal, Notice, Reply
from tests.adapters.biller.rig import biller
from tests.adapters.fakes import chat, in_loop, message, until


@in_loop
async def test_channel_chat_reaches_each_member_under_their_own_number(tmp_path):
    async with biller(tmp_path) as rig:
        north, south = await rig.zone("Ann", "Bob"), await rig.zone("Cat", "Dan", "Eve", version="1")
        south.send("CMD:0:chat:ap,DOOM", "CMD:1:chat:doom, x ,ap")
        await south.drained(0)
        north.send("CMD:0:chat:ap,doom", "CHAT:0:2:7:by: number", "CHAT:0:Doom:0:by name")
        await south.expect("by name")
        await south.expect("^CHAT:1")
        assert south.got("^CHAT") == [
            *("CHATTXT:doom:Ann:7:by: number", "CHAT:0:2", "CHAT:1:1"),
            *("CHATTXT:doom:Ann:0:by name", "CHAT:0:2", "CHAT:1:1"),
        ]
        assert await north.drained(0) == [] and rig.feed.said == []
        assert await north.command(0, "chat") == "ap: Ann, Bob, Cat, Dan, Eve"
        assert await north.expect("^MSG") == "MSG:0:0:doom: Ann, Cat, Dan"


@pytest.mark.parametrize("channel", ["0", "2", "doom"])
@in_loop
async def test_chat_on_a_channel_that_the_player_lacks_is_not_sent(tmp_path, channel):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann")
        zone.send(f"CHAT:0:{channel}:0:a secret")
        await zone.expect("^MSG:0:0:That was not sent")
        assert rig.feed.said == []


@in_loop
async def test_private_and_squad_messages_cross_zones(tmp_path):
    async with biller(tmp_path) as rig:
        north, south, west = await rig.zone("Ann"), await rig.zone("Bob", "Cat"), await rig.zone("Dan")
        await south.command(0, "squadcreate", "Marines:x")
        assert await south.command(1, "squadjoin", "marines:y") == "No squad has that name and password."
        await south.command(1, "squadjoin", "marines:x")
        assert await north.command(0, "squadlist", "marines") == "Bob, Cat"
        assert await north.command(0, "squad", "cat") == "Cat: Marines"
        await south.log_in(0, "Bob")
        await south.log_in(1, "Cat")
        north.send(
            "RMT:0:cAT:3:psst: you", "RMTSQD:0:marines:0:fall in", "RMTSQD:0::0:no squad", "RMT:0:Zed:0:x"
        )
        await south.expect("^RMTSQD")
        await north.expect("No one of that squad")
        await north.expect("No such player")
        await south.drained(0)
        assert south.got("^RMT") == ["RMT:1:Ann:3:psst: you", "RMTSQD:marines:Ann:0:fall in"]
        assert await west.drained(0) == []


@in_loop
async def test_players_go_when_they_leave_or_their_zone_does(tmp_path):
    async with biller(tmp_path) as rig:
        north, south = await rig.zone("Ann", "Bob"), await rig.zone("Cat")
        south.writer.close()
        await until(lambda: "1 connected" in rig.feed.states["biller"])
        north.send("PLEAVE:1")
        assert await north.command(0, "chat") == "ap: Ann"


@in_loop
async def test_channel_ap_is_the_multiworld_both_ways_and_nothing_echoes(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann", "Bob")
        zone.send("CHAT:0:1:0:!release café")
        assert await until(lambda: rig.feed.said) == ["[biller] Ann: !release café"]
        rig.feed.publish(chat("Quest", "héllo\nPKICK:0:bye"))
        await zone.expect("PKICK")
        await zone.expect("^CHAT:1")
        assert zone.seen[4:] == [
            *("CHATTXT:ap:Ann:0:!release café", "CHAT:1:1"),
            *("CHATTXT:ap:Archipelago:0:Quest: hello", "CHAT:0:1", "CHAT:1:1"),
            *("CHATTXT:ap:Archipelago:0:  PKICK:0:bye", "CHAT:0:1", "CHAT:1:1"),
        ]


@in_loop
async def test_long_text_is_wrapped_below_what_asss_shows(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann")
        rig.feed.publish(chat("Quest", "word " * 100 + "end"))
        await zone.expect("end$")
        texts = [line.split(":", 4)[4] for line in zone.got("^CHATTXT")]
        assert " ".join(texts).count("word") == 100
        assert max(len(f"10:Archipelago> {text}") for text in texts) <= 249


@in_loop
async def test_commands_are_answered_the_way_they_came(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann")
        zone.send("PENTERARENA:0")
        await zone.expect(r"^MSG:0:0:Chat channel ap .* Try \?ap help")
        assert await zone.command(0, "AP", "items soul") == "Soulsphere x2"
        zone.send("RMT:0:archipelago:0:items chain")
        assert await zone.expect("^RMT") == "RMT:0:Archipelago:0:Chainsaw"
        assert "?bhelp" in await zone.command(0, "dance")
        assert "unchanged" in await zone.command(0, "chat", "a;b")
        assert "add ap" in await zone.command(0, "chat", "doom")


@in_loop
async def test_only_an_owner_runs_room_commands_and_sees_the_replies(tmp_path):
    async with biller(tmp_path) as rig:
        await rig.zone("Ann")
    async with biller(tmp_path, owners=["ANN"]) as rig:
        zone = await rig.zone("Ann", "Bob")
        assert "Only the slot's owner" in await zone.command(1, "ap", "!release")
        zone.send("CMD:0:ap:!hint")
        assert await until(lambda: rig.feed.said) == ["!hint"]
        rig.feed.publish(message(Reply, "No hints."))
        await zone.expect("No hints")
        await zone.drained(1)
        assert zone.got("No hints") == ["MSG:0:0:No hints."]


@in_loop
async def test_goals_and_deaths_are_broadcast_and_faults_go_to_staff(tmp_path):
    async with biller(tmp_path) as rig:
        zones = [await rig.zone(), await rig.zone(version="1")]
        rig.feed.publish(message(Notice, "All is well."))
        rig.feed.publish(message(Goal, "Quest has won"))
        rig.feed.publish(message(Death, "Quest fell"))
        rig.feed.publish(message(Notice, "Lost room.example:38281.", level="warning"))
        for zone in zones:
            await zone.expect("^STAFFMSG")
            assert zone.seen[2:] == [
                "BROADCAST::0:Quest has won",
                "BROADCAST::0:Quest fell",
                "STAFFMSG::0:Lost the room.",
            ]


@in_loop
async def test_the_filter_chooses_what_is_announced(tmp_path):
    async with biller(tmp_path, announce=["find"]) as rig:
        zone = await rig.zone("Ann")
        for event in (message(Goal, "won"), chat("Quest", "hi"), message(Find, "found")):
            rig.feed.publish(event)
        await zone.expect("found")
        assert zone.seen[3:] == ["CHATTXT:ap:Archipelago:0:found"]


@in_loop
async def test_a_flooding_player_is_slowed_and_told_once(tmp_path):
    async with biller(tmp_path) as rig:
        zone = await rig.zone("Ann", "Bob")
        zone.send(*["RMT:0:Bob:0:spam"] * 200)
        await zone.drained(1)
        assert 20 <= len(zone.got("spam")) < 60 and len(zone.got("too fast")) == 1
