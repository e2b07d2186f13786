"""An MCP/2.1 (MUD Client Protocol) server: any MUD client, or telnet, is a console for the multiworld."""

from apbridge.adapters import Options, Run
from apbridge.adapters.mcp.gate import Gate
from apbridge.adapters.mcp.server import Server


def adapter(options: Options) -> Run:
    address = options.listen()
    gate = Gate(options)
    return lambda context: Server(context, gate).run(address)
