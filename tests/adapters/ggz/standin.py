"""A scripted GGZ server, which writes and reads its XML without the code under test."""

import asyncio
from contextlib import asynccontextmanager, suppress
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from tests.adapters.fakes import until

GREETING = "<SESSION>\n<SERVER ID='s' NAME='s' VERSION='10' STATUS='ok'><OPTIONS CHATLEN='512'/></SERVER>\n"
LISTS = {
    "room": "<ROOM ID='3' NAME='Lobby' GAME='-1'/><ROOM ID='5' NAME='Chess Club' GAME='0'/>",
    "player": "<PLAYER ID='Ann' TYPE='normal'/><PLAYER ID='Bob' TYPE='guest'/><PLAYER ID='Grub' TYPE='bot'/>",
}


class Ggzd:
    def __init__(self, greeting, login_codes):
        self.greeting = greeting
        self.login_codes = list(login_codes)
        self.requests = []
        self.writers = []

    def asked(self, tag):
        return [element for element in self.requests if element.tag == tag]

    def chats(self, to=None):
        return [element.text for element in self.asked("CHAT") if element.get("TO") == to]

    async def hears(self, text, to=None):
        await until(lambda: any(text in chat for chat in self.chats(to)))

    def send(self, xml):
        self.writers[-1].write(xml.encode())

    def say(self, sender, text, type="normal"):
        self.send(f"<CHAT TYPE='{type}' FROM='{sender}'>{escape(text)}</CHAT>\n")

    async def serve(self, reader, writer):
        self.writers.append(writer)
        self.send(self.greeting)
        parser = ElementTree.XMLPullParser()
        with suppress(ConnectionError):
            while line := await reader.readline():
                parser.feed(line)
                for _, element in parser.read_events():
                    self.requests.append(element)
                    if not writer.is_closing():
                        writer.write(self.answer(element).encode())
        writer.close()

    def answer(self, request):
        kind = request.get("TYPE")
        match request.tag:
            case "LOGIN":
                self.name = request.findtext("NAME")
                code = self.login_codes.pop(0) if self.login_codes else "ok"
                motd = "<MOTD><![CDATA[\n%c2Be <nice>%c0, 100%%\n]]></MOTD>"
                return f"<RESULT ACTION='login' CODE='{code}'/>{motd}"
            case "LIST":
                listing = f"<LIST TYPE='{kind}'>{LISTS.get(kind, '')}</LIST>"
                return f"<RESULT ACTION='list' CODE='ok'>{listing}</RESULT>"
            case "ENTER":
                return "<RESULT ACTION='enter' CODE='ok'/>"
            case "CHAT" if kind == "normal":
                return f"<CHAT TYPE='normal' FROM='{self.name}'>{escape(request.text)}</CHAT>"
        return ""


@asynccontextmanager
async def serving(greeting=GREETING, login_codes=()):
    ggzd = Ggzd(greeting, login_codes)
    async with await asyncio.start_server(ggzd.serve, "127.0.0.1", 0) as server:
        ggzd.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        try:
            yield ggzd
        finally:
            await until(lambda: all(writer.is_closing() for writer in ggzd.writers))
