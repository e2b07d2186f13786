"""Adapters that use all of the public interface, and report what they saw."""

import asyncio
import atexit
import logging
import sys

from apbridge.feed import CommandError, Message


def _reporting(work):
    async def run(context):
        context.report(repr(await work(context)))
        await asyncio.Event().wait()

    return lambda options: run


@_reporting
async def asks(context):
    feed = context.feed
    feed.report(context.name, "asking")
    in_thread = await asyncio.to_thread(feed.maps)
    return feed.snapshot(), in_thread, feed.names(), feed.page_link()


@_reporting
async def acts(context):
    feed = context.feed
    feed.say("/plain \ud800é", origin="me")
    feed.die("fell", origin="me")
    feed.connect("host:1", "pw")
    feed.resync(keys=True)
    feed.notify("careful", "warning")
    feed.stop()
    errors = []
    for address in ("bad", 5, "x" * 10**6, "\ud800"):
        try:
            feed.connect(address)
        except CommandError as error:
            errors.append(str(error))
    return errors


@_reporting
async def follows(context):
    """Gives up each wait at once, as a loop with a timeout may."""
    texts = []
    with context.feed.events() as events:
        context.report("following")
        while "end" not in texts[-1:]:
            try:
                event = await asyncio.wait_for(anext(events), 0.0001)
            except TimeoutError:
                continue
            texts += [event.text] if isinstance(event, Message) else []
    return texts


@_reporting
async def writes(context):
    logging.getLogger("apbridge.adapters.mine").info("an entry")
    logging.getLogger("elsewhere").warning("a warning")
    print('["failed", "printed é"]')
    return sys.stdin.read()


def tidies_up(options):
    async def run(context):
        global _unclosed
        _unclosed = (context.folder() / "unclosed").open("w")
        _unclosed.write("kept")
        atexit.register((context.folder() / "at exit").touch)
        try:
            context.report(str(context.folder()))
            await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0.01)
            context.feed.say("goodbye")

    return run
