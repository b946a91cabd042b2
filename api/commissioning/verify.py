"""Compare an axis's steps with its encoder, and name the setting that is wrong."""

import math
from contextlib import suppress
from typing import NamedTuple

from api.commissioning.hand_axis import PLAY_DEG, HandAxis, NotFollowingError

# An AMT21 is good to 0.2°.
ENCODER_ERROR_DEG = 0.2
RATIO_TOLERANCE = 0.01
HEADINGS = {"azimuth": ("anticlockwise", "clockwise"), "elevation": ("down", "up")}


class Verdict(NamedTuple):
    ok: bool
    sent_deg: float
    moved_deg: float
    advice: list[str]


def verify_axis(axis: HandAxis, by_deg: float) -> Verdict:
    """Move towards the middle of the travel and back by the same steps."""
    middle_deg = sum(axis.settings.usable_deg) / 2
    heading = 1 if axis.angle_deg <= middle_deg else -1
    axis.refuse_unless_room(heading * (PLAY_DEG + by_deg))
    start_deg, start_sent_deg = axis.angle_deg, axis.sent_deg
    # A disagreement ends the move early, and what was covered until then is the measurement.
    with suppress(NotFollowingError):
        axis.move(heading * PLAY_DEG)  # Takes up the backlash.
        start_deg, start_sent_deg = axis.measure_deg(), axis.sent_deg
        axis.move(heading * by_deg)
    moved_deg, sent_deg = axis.measure_deg() - start_deg, axis.sent_deg - start_sent_deg
    problems = _problems(axis, sent_deg, moved_deg)
    if problems:
        return Verdict(False, sent_deg, moved_deg, problems)
    axis.move(-axis.sent_deg)
    axis.measure_deg()
    wrong_way, name = HEADINGS[axis.name][heading < 0], axis.name
    check = (
        f"If the dish first went {wrong_way}, both are backwards: change "
        f"{name}.drive.reversed and {name}.encoder.reversed, and set the zero again."
    )
    return Verdict(True, sent_deg, moved_deg, [check])


def _problems(axis: HandAxis, sent_deg: float, moved_deg: float) -> list[str]:
    name, settings, problems = axis.name, axis.settings, []
    if abs(moved_deg) < ENCODER_ERROR_DEG / 2:
        return [
            f"The encoder did not move. If the motor stood still, check its power, the pins in "
            f"{name}.drive and {name}.drive.enable_level. If the dish turned, check the "
            f"encoder's coupling and {name}.encoder.address. Otherwise look for a jam."
        ]
    if moved_deg * sent_deg < 0:
        meant, other = HEADINGS[name][sent_deg > 0], HEADINGS[name][sent_deg < 0]
        problems.append(
            f"Motor and encoder count opposite ways. If the dish went {meant}, set "
            f"{name}.encoder.reversed = {str(not settings.encoder.reversed).lower()} and set the "
            f"zero again. If it went {other}, set "
            f"{name}.drive.reversed = {str(not settings.drive.reversed).lower()}."
        )
    if abs(abs(moved_deg) - abs(sent_deg)) > ENCODER_ERROR_DEG + RATIO_TOLERANCE * abs(sent_deg):
        factor = abs(sent_deg / moved_deg)
        doublings = round(math.log2(factor))
        microsteps = settings.microsteps * 2.0**doublings
        switches = ""
        if doublings and abs(math.log2(factor) - doublings) < 0.1 and 1 <= microsteps <= 256:
            switches = f", or {name}.microsteps = {microsteps:g} if the driver's switches say so"
        turns = settings.encoder.turns_per_axis_turn / factor
        problems.append(
            f"The steps fit {name}.gear_ratio = {settings.gear_ratio * factor:.3g}, not "
            f"{settings.gear_ratio:g}: set the gear's exact ratio{switches}. If the dish really "
            f"turned {abs(sent_deg):.1f}°, {name}.encoder.turns_per_axis_turn is about "
            f"{turns:.3g} instead. A motor that loses steps looks the same."
        )
    return problems
