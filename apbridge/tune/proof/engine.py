"""ViZDoom, a tic at a time, through the player's own controls."""

import math
import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from apbridge.tune.player import THRUST, Point
from apbridge.tune.proof.arena import MAP, TOKEN

_FOUND = re.compile(rf"{TOKEN} (\d+)\.")
_DOOM_KEYS = {
    "KeyGreen": "RedCard",
    "KeyBlue": "BlueCard",
    "KeyYellow": "YellowCard",
    **{f"Chex{colour}Card": f"{colour}Card" for colour in ("Red", "Blue", "Yellow")},
}
_ALL_KEYS = [f"{colour}{kind}" for colour in ("Red", "Blue", "Yellow") for kind in ("Card", "Skull")]
_WARM_UP = 20
"""The engine ignores the controls at first."""
_NORMAL_SKILL = 3


class EngineError(Exception):
    """ViZDoom could not be started, or has died."""


@contextmanager
def running(wad: bytes) -> Iterator["Engine"]:
    """Raises EngineError."""
    try:
        vizdoom = import_module("vizdoom")
    except ImportError as error:
        raise EngineError(f"ViZDoom cannot be loaded: {error}") from None
    own = (each for each in vars(vizdoom).values() if isinstance(each, type) and issubclass(each, Exception))
    failures: tuple[type[Exception], ...] = (OSError, *own)
    # The engine leaves files where it is started, and splits its arguments at spaces.
    with tempfile.TemporaryDirectory(prefix="apbridge-", ignore_cleanup_errors=True) as folder, chdir(folder):
        Path("arena.wad").write_bytes(wad)
        game = vizdoom.DoomGame()
        try:
            yield Engine(vizdoom, game)
        except failures as error:
            raise EngineError(f"ViZDoom failed: {str(error).strip().rstrip('.')}") from None
        finally:
            game.close()


class Engine:
    def __init__(self, vizdoom: Any, game: Any) -> None:
        self._game = game
        buttons, variables = vizdoom.Button, vizdoom.GameVariable
        game.set_doom_game_path(str(Path(vizdoom.__file__).with_name("freedoom2.wad")))
        game.set_doom_scenario_path("arena.wad")
        game.set_doom_map(MAP)
        game.set_doom_skill(_NORMAL_SKILL)
        game.set_seed(1)
        game.set_window_visible(False)
        game.set_screen_resolution(vizdoom.ScreenResolution.RES_160X120)
        game.set_screen_format(vizdoom.ScreenFormat.DOOM_256_COLORS8)
        game.set_render_weapon(False)
        game.set_available_buttons(
            [
                *(buttons.MOVE_FORWARD_BACKWARD_DELTA, buttons.TURN_LEFT_RIGHT_DELTA),
                *(buttons.LOOK_UP_DOWN_DELTA, buttons.USE, buttons.ATTACK),
            ]
        )
        game.add_game_args("+logfile engine.log +freelook 1 +storesavepic 0 +nofilecompression 1")
        game.add_game_args("+viz_ignore_render_mode 1 +sv_infiniteammo 1")
        game.init()
        # Every tic is drawn, which takes most of the time. A small and narrow view takes half as long.
        game.send_game_command("screenblocks 3")
        game.send_game_command("fov 5")
        names = ("POSITION_X", "POSITION_Y", "POSITION_Z", "VELOCITY_X", "VELOCITY_Y", "ANGLE", "ON_GROUND")
        self._variables = [getattr(variables, name) for name in names]
        self._health, self._pitch = variables.HEALTH, variables.PITCH
        self._secret_count, self._secrets_found = variables.SECRETCOUNT, 0.0
        self._secrets: list[Point] = []
        self.x = self.y = 0.0
        self._read = 0
        self.tic = 0
        self.is_over = False
        self.wait(_WARM_UP)

    @property
    def point(self) -> Point:
        return self.x, self.y

    @property
    def health(self) -> float:
        return float(self._game.get_game_variable(self._health))

    @property
    def has_left(self) -> bool:
        return self.is_over and not self._game.is_player_dead() and self.health > 0

    def push(self, x: float, y: float) -> None:
        """Turns that way and runs, no harder than a player who holds the forward key."""
        force = round(min(math.hypot(x, y), THRUST) * 32)
        self._act(force, self._turn(x, y) if force else 0)

    def press(self, target: Point, *, on_the_run: bool = False) -> None:
        force = round(THRUST * 32) * on_the_run
        self._act(force, self._turn(target[0] - self.x, target[1] - self.y), use=1)
        self._act(force, 0)

    def shoot(self, target: Point, rise: float) -> None:
        x, y = target[0] - self.x, target[1] - self.y
        pitch = math.degrees(math.atan2(rise, math.hypot(x, y)))
        self._act(0, self._turn(x, y), look=pitch + self._game.get_game_variable(self._pitch))
        self._act(0, 0, attack=1)

    def wait(self, tics: float) -> None:
        if tics > 0:
            self._act(0, 0, tics=math.ceil(tics))

    def hold(self, keys: Collection[str]) -> None:
        """Just these keys."""
        held = {_DOOM_KEYS.get(key, key) for key in keys}
        for key in _ALL_KEYS:
            self._game.send_game_command(f"{'give' if key in held else 'take'} {key}")
        self.wait(2)

    def save(self, number: int) -> None:
        self._game.set_action([0] * 5)
        self._game.save(f"{number}.zds")
        self.wait(1)

    def load(self, number: int) -> None:
        self._game.set_action([0] * 5)
        if self.is_over:
            self._game.new_episode()
        self._game.load(f"{number}.zds")
        self.is_over = False
        self._secrets_found = math.inf
        self.wait(1)

    def new_tokens(self) -> list[int]:
        """Those that have been picked up since last asked."""
        with open("engine.log", "rb") as log:
            log.seek(self._read)
            text = log.read().rpartition(b"\n")[0]
        self._read += len(text)
        return [int(token) for token in _FOUND.findall(text.decode("latin-1"))]

    def new_secrets(self) -> list[Point]:
        """Where the engine has counted a secret since last asked."""
        found, self._secrets = self._secrets, []
        return found

    def _turn(self, x: float, y: float) -> float:
        return (self._angle - math.degrees(math.atan2(y, x)) + 180) % 360 - 180

    def _act(
        self, forward: int, turn: float, look: float = 0, use: int = 0, attack: int = 0, tics: int = 1
    ) -> None:
        if self.is_over:
            return
        game = self._game
        game.make_action([forward, turn, look, use, attack], tics)
        self.tic += tics
        before = self.point
        values: list[float] = [game.get_game_variable(each) for each in self._variables]
        self.x, self.y, self.z, self.speed_x, self.speed_y, self._angle, self.is_on_ground = values
        if (count := game.get_game_variable(self._secret_count)) > self._secrets_found:
            # In each tic, the engine looks for a secret before it moves the player.
            self._secrets.append(before if tics == 1 and self.tic > _WARM_UP else self.point)
        self._secrets_found = count
        self.is_over = game.is_episode_finished()
