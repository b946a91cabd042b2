"""The single faults that a plant cannot survive, and the part that would cover each."""

import math
from collections.abc import Iterator

from stepper.stall import SLOWER
from tracker.budget.budget import Budget
from tracker.budget.gap import Gap
from tracker.budget.unseen import unseen
from tracker.settings.tables import Settings
from tracker.sky.geometry import SUN_DECLINATION_MAX_DEG

# The sun is slowest across the sky at the solstices.
SUN_DEG_S = 0.0038
# A line focus that stands still may be lit for most of a day.
LINE_LIT_S = 12 * 3600.0
# With only the azimuth left, the light must be off within this time.
ONE_AXIS_S = 60.0
# A fault of a drive or an encoder is noticed and tested within this time.
NOTICE_S = 20.0
ONE_AXIS_FAULTS = (
    "jam-azimuth", "jam-elevation", "driver-alarm", "dir-wire", "limit-switch", "encoder-frozen",
    "encoder-slip",
)  # fmt: skip
SLOWING_FAULTS = ("motor-drag", "lost-steps", "serial-unplug", "encoder-garbage", "pause")


def not_covered(budget: Budget) -> list[Gap]:
    gaps = []
    if not _shutter_outlasts_the_sun(budget.settings):
        gaps += [*_immobile(budget.settings), *_burnt_shutter(budget)]
    return [*gaps, *_lost_mains(budget), *unseen(budget)]


def about_the_board(settings: Settings) -> str:
    """What the board covers, or "" for a plant without one."""
    if not settings.has_board:
        return ""
    flow = " It does so too if the flow stops." if settings.board_counts_flow else ""
    return (
        "The board turns the dish away by itself if the Pi dies or the USB cable is pulled. For "
        f"that, it needs a supply of its own.{flow} Without the cable, the stop command cannot "
        "reach it, and only the emergency stop holds the motors."
    )


def _lit_s(settings: Settings) -> float:
    """How long the sun can shine on a dish that stands still."""
    receiver = settings.receiver
    return LINE_LIT_S if receiver.line_half_length_deg else 2 * receiver.dark_deg / SUN_DEG_S


def _shutter_outlasts_the_sun(settings: Settings) -> bool:
    shutter = settings.shutter
    return shutter is not None and (shutter.stands_s or math.inf) >= _lit_s(settings)


def lit_for(settings: Settings) -> str:
    """In words, how long a shutter must stand the beam if the dish cannot move."""
    minutes = math.ceil(_lit_s(settings) / 60)
    return f"{minutes} minutes" if minutes < 120 else f"{math.ceil(minutes / 60)} hours"


def _immobile(settings: Settings) -> Iterator[Gap]:
    shutter = f"A shutter that stands the beam for {lit_for(settings)}"
    yield Gap(
        ("supply-loss",),
        True,
        "If the pump and both motor drivers lose power together, the cells burn. "
        f"{shutter} would cover this. Without one, keep their supplies apart.",
    )
    if settings.switches.mains_lost is None:
        yield Gap(
            ("mains-loss",),
            True,
            "If the mains fails, the pump stops and the dish cannot turn, so the cells burn. "
            f"{shutter} would cover this, or a UPS (switches.mains_lost).",
        )
    if settings.outputs.heartbeat is None:
        yield Gap(
            ("pi-dead",),
            True,
            "If the Pi dies while the pump is off, the sun can reach the resting dish and burn the "
            f"cells. {shutter} would cover this, or a heartbeat relay (outputs.heartbeat).",
        )
    yield Gap(
        ("motor-supply", "pulses-stop"),
        False,
        "If both motor drivers lose their power or their pulses, the light stays on until the sun "
        f"has moved away, and only the pump protects the cells. {shutter} would cover this.",
    )
    if settings.has_board:
        yield Gap(
            ("board-dead",),
            False,
            "If the board dies or loses its power, nothing can turn the dish. The light stays on "
            f"until the sun has moved away, and only the pump protects the cells. {shutter} would "
            "cover this.",
        )
    if _needs_the_elevation(settings):
        yield Gap(
            ("jam-elevation", "driver-alarm", "dir-wire"),
            False,
            "If the elevation axis fails, the azimuth alone cannot always take the light off, and "
            f"only the pump protects the cells. {shutter} would cover this.",
        )


def _burnt_shutter(budget: Budget) -> Iterator[Gap]:
    if not budget.settings.shutter:
        return
    stands_s, slowed_s = budget.reaction.stands_s, budget.reaction.turn_s / min(SLOWER.values())
    faults = ["estop", "pi-dead", "restart", "hang"]
    faults += ["board-dead", "board-unplug"] if budget.settings.has_board else []
    if stands_s < slowed_s + NOTICE_S + 2 * ONE_AXIS_S:
        faults += ONE_AXIS_FAULTS
    if stands_s < slowed_s + NOTICE_S:
        faults += SLOWING_FAULTS
    yield Gap(
        tuple(faults),
        False,
        f"If the dish cannot turn away within {stands_s:g} s, as under the emergency stop, the "
        "closed shutter burns through, and only the pump protects the cells. Sunward then waits "
        f"for a person. A shutter that stands the beam for {lit_for(budget.settings)} would cover "
        "this.",
    )


def _lost_mains(budget: Budget) -> Iterator[Gap]:
    settings = budget.settings
    if (settings.shutter or settings.switches.mains_lost) and not budget.reaction.mains_notice_s:
        yield Gap(
            ("mains-loss", "supply-loss") if settings.shutter else ("mains-loss",),
            True,
            "If the mains fails, the pump stops and the cells lose their load at once. They then "
            "burn before the light is off. A quicker shutter or quicker axes would cover this.",
        )


def _needs_the_elevation(settings: Settings) -> bool:
    """Whether a turn in azimuth is of too little use, where the sun stands highest."""
    if settings.receiver.line_half_length_deg:
        return True
    azimuth = settings.azimuth
    from_zenith_deg = max(0.0, abs(settings.site.latitude_deg) - SUN_DECLINATION_MAX_DEG)
    turn_deg = min(180.0, azimuth.speed_deg_s * ONE_AXIS_S, (azimuth.max_deg - azimuth.min_deg) / 2)
    sine = math.sin(math.radians(from_zenith_deg)) * math.sin(math.radians(turn_deg / 2))
    return 2 * math.degrees(math.asin(sine)) < settings.receiver.dark_deg + 2
