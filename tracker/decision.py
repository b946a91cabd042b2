"""The one rule that grants permission for light, and picks the state. It is a pure function."""

from typing import NamedTuple

from safety.causes import FAULT, PARK, STOP, STOW, Response
from tracker.messages.commands import Wish

SUN_IN_TRAVEL = "the sun to come within the travel"


class Situation(NamedTuple):
    """`responses` are those that the standing trips call for.

    `interlocks_wait_for` is what the interlocks still miss although nothing has tripped, or "".
    """

    responses: frozenset[Response]
    wish: Wish
    position_known: bool
    needs_homing: bool
    daytime: bool
    sun_is_precise: bool
    sun_within_travel: bool
    interlocks_wait_for: str
    at_park: bool


class Decision(NamedTuple):
    """`trigger` is for the state machine. `waiting_for` is all that keeps the light off, or ""."""

    trigger: str
    permitted: bool = False
    waiting_for: str = ""


def decide(now: Situation) -> Decision:
    """The first line that applies wins, and only the last one permits light."""
    responses, wish = now.responses, now.wish
    if STOP in responses:
        return Decision("stop")
    if FAULT in responses:
        return Decision("fault")
    if not now.position_known:
        return Decision("wait")
    if STOW in responses or wish == "stow":
        return Decision("stow")
    if now.needs_homing and not responses:
        return Decision("home")
    if PARK in responses or wish == "park" or (wish == "track" and not now.daytime):
        return Decision("park")
    if responses or wish == "off-sun":
        return Decision("off_sun")
    if wish == "move":
        return Decision("move")
    if missing := _still_missing(now):
        return Decision("park" if now.at_park else "off_sun", waiting_for=missing)
    return Decision("track", permitted=True)


def _still_missing(now: Situation) -> str:
    if not now.sun_is_precise:
        return "the sun's path to be computed"
    if not now.sun_within_travel:
        return SUN_IN_TRAVEL
    return now.interlocks_wait_for
