"""What an ordinary player can do. Distances are in map units, and times in tics."""

import math

Point = tuple[float, float]

TRUE_RADIUS = 16
"""Half the side of the player's box."""
RADIUS = 16.25
"""With a little to spare, so that a gap of exactly 32 is no way."""
HEIGHT = 56
STEP = 24
GUN_HEIGHT = 36
USE_REACH = 60
"""Of 64."""
PICKUP_BELOW = 15
"""The engine allows 32, but only where things are infinitely tall."""

distance = math.dist

THRUST = 50 / 32
FRICTION = 29 / 32
PACE = 13.0
"""Assumed over a timed stretch, corners included. A straight run reaches 16.7."""
START_UP = 8
"""The time lost in getting going."""
WINDOW = 4
"""How long a way must stay open to count."""
FULL_HEALTH, MOST_DAMAGE = 100, 80
"""Floors hurt in lumps of up to 20."""


def speed_after(run_up: float) -> float:
    """From a standstill."""
    speed = covered = 0.0
    while covered + (faster := speed * FRICTION + THRUST) <= run_up:
        speed = faster
        covered += speed
    return speed


def fall(tics: float) -> float:
    """After running off a ledge. The first tic's pull is doubled."""
    return tics * (tics + 3) / 2


def fall_time(drop: float) -> float:
    return (math.sqrt(9 + 8 * drop) - 3) / 2
