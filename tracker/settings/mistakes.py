"""Settings that are allowed, but are more likely a mistake than a choice."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from safety.sensors.board_meter import BoardMeterSettings
from safety.sensors.pulse import PulseSettings
from stepper.settings import AxisSettings
from tracker.settings.board import SWITCH_PINS
from tracker.settings.tables import Settings
from tracker.sky.geometry import SUN_DECLINATION_MAX_DEG
from tracker.sky.site import Site

# In western China, the clock is three hours ahead of the sun.
ZONE_APART_MAX_H = 3.5
# A Hall meter of the right size gives more pulses a second than this.
METER_MIN_HZ = 5.0


def likely_mistakes(settings: Settings) -> list[str]:
    """A warning for each."""
    return [
        *_travel_faces_away(settings),
        *_zone_is_elsewhere(settings.site),
        *_ports_may_swap(settings),
        *_pins_are_not_used(settings),
        *_park_is_out_of_reach(settings),
        *_meter_is_upside_down(settings),
    ]


def _reaches(axis: AxisSettings, azimuth_deg: float) -> bool:
    return (azimuth_deg - axis.min_deg) % 360 <= axis.max_deg - axis.min_deg


def _travel_faces_away(settings: Settings) -> Iterator[str]:
    axis, latitude_deg = settings.azimuth, settings.site.latitude_deg
    side, noon_deg = ("south", 180) if latitude_deg >= 0 else ("north", 0)
    # In the tropics the noon sun is on either side, so one of them must do.
    tropical = abs(latitude_deg) < SUN_DECLINATION_MAX_DEG
    if not (_reaches(axis, noon_deg) or (tropical and _reaches(axis, 180 - noon_deg))):
        yield (
            f"At {settings.site.label} the noon sun is in the {side}, at azimuth {noon_deg}°, but "
            f"azimuth.min_deg = {axis.min_deg:g} and azimuth.max_deg = {axis.max_deg:g} do not "
            "reach it. Azimuth counts clockwise from north: east is 90, south 180 and west 270. "
            "Check them, and the sign of site.latitude_deg."
        )


def _zone_is_elsewhere(site: Site) -> Iterator[str]:
    # A computer that keeps UTC does so anywhere on Earth.
    if site.time_zone is None or re.fullmatch(r"(Etc/)?(UTC|GMT)", site.time_zone):
        return
    now = datetime.now(UTC).astimezone(site.zone)
    winter = (now.utcoffset() or timedelta()) - (now.dst() or timedelta())
    offset_h = winter / timedelta(hours=1)

    def apart_h(longitude_deg: float) -> float:
        return abs(math.remainder(offset_h - longitude_deg / 15, 24))

    if apart_h(site.longitude_deg) > ZONE_APART_MAX_H:
        sign_fits = apart_h(-site.longitude_deg) <= ZONE_APART_MAX_H
        yield (
            f"site.longitude_deg = {site.longitude_deg:g} is {apart_h(site.longitude_deg):.0f} "
            f'hours away from site.time_zone = "{site.time_zone}". West is negative'
            + (f": did you mean {-site.longitude_deg:g}?" if sign_fits else ". Check both.")
        )


def _ports_may_swap(settings: Settings) -> Iterator[str]:
    ports = {f"buses.{name}": bus.port for name, bus in settings.buses.items()}
    for key, port in (ports | {"board": settings.board.port}).items():
        if re.fullmatch(r"/dev/tty(USB|ACM)\d+", port):
            yield (
                f'{key}.port = "{port}" can get another number when the adapter is '
                "plugged in again, or at the next boot. Use its link in /dev/serial/by-id instead."
            )


def _pins_are_not_used(settings: Settings) -> Iterator[str]:
    for name, board_pin in SWITCH_PINS.items() if settings.has_board else ():
        if (switch := getattr(settings.switches, name)) and switch.pin:
            yield (
                f"switches.{name}.pin = {switch.pin} is not used, because the board reads this "
                f"switch. Wire it to pin {board_pin} of the board, and leave the key out."
            )


def _park_is_out_of_reach(settings: Settings) -> Iterator[str]:
    axis, park_deg = settings.azimuth, settings.tracking.park_azimuth_deg
    if park_deg is not None and not _reaches(axis, park_deg):
        yield (
            f"tracking.park_azimuth_deg = {park_deg:g} is outside the azimuth travel, "
            f"{axis.min_deg:g} to {axis.max_deg:g}. The dish will park at an end of the travel."
        )


def _meter_is_upside_down(settings: Settings) -> Iterator[str]:
    meter, flow_l_min = settings.sensors.flow, settings.limits.flow_nominal_l_min
    pulsed = PulseSettings, BoardMeterSettings
    if isinstance(meter, pulsed) and meter.per_hz > max(1, flow_l_min / METER_MIN_HZ):
        yield (
            f"sensors.flow.per_hz = {meter.per_hz:g} means only {flow_l_min / meter.per_hz:.2g} "
            f"pulses a second at the normal flow. If the meter's label says F = {meter.per_hz:g} "
            f"x Q, the right value is {1 / meter.per_hz:.3g}."
        )
