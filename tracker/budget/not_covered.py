"""The single faults that a plant cannot survive, and the part that would cover each."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from safety.rules.temperature import DNI_FLOOR_FRACTION
from tracker.budget.budget import Budget
from tracker.settings.tables import Settings
from tracker.sky.geometry import SUN_DECLINATION_MAX_DEG

# The sun is slowest across the sky at the solstices.
SUN_DEG_S = 0.0038
# A line focus that stands still may be lit for most of a day.
LINE_LIT_S = 12 * 3600.0
# What the estimate of a cell's temperature may be wrong by.
ESTIMATE_K = 1.0
# With only the azimuth left, the light must be off within this time.
ONE_AXIS_S = 60.0


class Gap(NamedTuple):
    """`faults` have the simulator's names. Unless it `burns`, light stays on cooled cells."""

    faults: tuple[str, ...]
    burns: bool
    words: str


def not_covered(budget: Budget) -> list[Gap]:
    gaps = [] if _shutter_outlasts_the_sun(budget.settings) else [*_immobile(budget.settings)]
    return [*gaps, *_hot_spot(budget)]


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
        ("motor-supply",),
        False,
        "If both motor drivers lose power, the light stays on until the sun has moved away, and "
        f"only the pump protects the cells. {shutter} would cover this.",
    )
    if _needs_the_elevation(settings):
        yield Gap(
            ("jam-elevation", "driver-alarm", "dir-wire"),
            False,
            "If the elevation axis fails, the azimuth alone cannot always take the light off, and "
            f"only the pump protects the cells. {shutter} would cover this.",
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


def _hot_spot(budget: Budget) -> Iterator[Gap]:
    receiver = budget.settings.receiver
    # With half the cooling, the plate stands twice as far above the coolant.
    extra_k = receiver.lit_above_coolant_k - receiver.cell_above_sensor_k + budget.held_back_k
    hottest_c = max(
        budget.tracks_up_to_c(strength) + strength * extra_k for strength in (DNI_FLOOR_FRACTION, 1)
    )
    if hottest_c + ESTIMATE_K >= receiver.damage_c:
        trip_c = math.ceil(receiver.damage_c - extra_k - ESTIMATE_K) - 1
        lower = f", and so would limits.cell_trip_c = {trip_c}" * (trip_c >= receiver.working_c)
        yield Gap(
            ("hot-spot-unsensed",),
            True,
            "If a cell that has no sensor loses half its cooling on a hot day, it can reach "
            f"{hottest_c:.0f} °C unseen. A second cell sensor, on that cell, would cover this"
            f"{lower}.",
        )
