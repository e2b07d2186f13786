"""The parts of a remedy that depend on who asks, and on whether a game could be started now."""

from dataclasses import dataclass

_CONNECT = "`apbridge connect ADDRESS`, with the host:port or the link of the room's page"


@dataclass(frozen=True, slots=True)
class Advice:
    flags: str
    """Those that a launcher must give the engine."""
    on_page: bool = False
    is_game_under_way: bool = False
    """One that apbridge started, beside which `play` would be refused."""

    def choose(self, *, terminal: str, page: str) -> str:
        return page if self.on_page else terminal

    def play(self, what_it_does: str) -> str:
        """A sentence that recommends it."""
        means = self.choose(terminal="`apbridge play YOUR_PATCH.pk3`", page="Play on this page")
        return f"{'Once you have quit the game, ' * self.is_game_under_way}{means} {what_it_does}."

    def restart(self) -> str:
        start = "Quit the game, and start it again" if self.is_game_under_way else "Start the game"
        means = self.choose(terminal="with `apbridge play YOUR_PATCH.pk3`", page="from this page")
        flags = self.choose(terminal=self.flags, page=f"`{self.flags}`")
        return f"{start} {means}, or with the bridge running and these flags:\n{flags}"

    def start_bridge(self) -> str:
        if self.is_game_under_way:
            return "Start one with `apbridge app` or `apbridge run`. It takes up the game that is running."
        return (
            "Start one with `apbridge app`, `apbridge play YOUR_PATCH.pk3` or `apbridge run`. A game that "
            "has the flags need not be restarted. If the bridge was given --dir, give that here too."
        )

    def give_address(self) -> str:
        """To follow "give"."""
        return self.choose(terminal=_CONNECT, page="its address or its page's link under Room, at the top")
