"""A GGZ Gaming Zone client: a bot that joins one GGZ room to the multiworld."""

from apbridge.adapters import Connection, Context, Options, Run, plain_lines
from apbridge.adapters.ggz.account import Account
from apbridge.adapters.ggz.bot import Visit

DEFAULT_PORT = 5688


def adapter(options: Options) -> Run:
    address = options.connect(default_port=DEFAULT_PORT)
    account = Account(options)
    room = options.text_or_number("room").strip()

    async def run(context: Context) -> None:
        greeted = False

        async def visit(connection: Connection) -> None:
            nonlocal greeted
            bot = Visit(context, account, room, connection)
            try:
                await bot.arrive()
                state = f"in {bot.room_name} on {address}, as {account.name}"
                context.report(state)
                motd = [] if greeted else plain_lines(bot.motd, width=200, most=10)
                context.feed.notify("\n".join([f"{context.name}: {state}.", *map(str.strip, motd)]))
                greeted = True
                await bot.stay()
            finally:
                bot.leave()

        await context.connect(address, visit)

    return run
