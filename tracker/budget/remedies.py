"""The ways forward for settings that the budget refuses. Each is tried before it is offered."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any, TypeVar

from pydantic import BaseModel

from safety.device_settings import SunSensorSettings
from safety.sensors.iio import IioSettings
from safety.sensors.pulse import PulseSettings
from safety.sensors.thermocouple import ThermocoupleSettings
from safety.settings import ShutterSettings
from stepper.settings import AxisSettings
from tracker.budget.budget import Budget, Remedy, Tries
from tracker.budget.not_covered import lit_for
from tracker.budget.too_slow import why_too_slow
from tracker.settings.errors import SettingsError

Table = TypeVar("Table", bound=BaseModel)

FACTORS = (1.1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100, 300, 1000)
SPEED_MAX_DEG_S, ACCEL_MAX_DEG_S2 = 20, 100
NO_WAY = (
    "No single change, and no pair of changes, is enough. The cells need more cooling or less "
    "light; check the figures in [receiver] and [plant]."
)


def refuse_unless_safe(budget: Budget) -> None:
    if too_slow := list(why_too_slow(budget.settings)):
        raise SettingsError("\n".join(too_slow))
    if objections := budget.objections:
        lines = [f"The safety budget fails. {objections[0]}", *objections[1:]]
        lines += [budget.doubt] if budget.doubt else []
        ways = ways_forward(budget)
        lines.append("Each of these would be enough:" if ways else NO_WAY)
        if budget.measured.drill:
            lines.insert(
                -1, "The last drill counts too. After a change, run `sunward drill` again."
            )
        raise SettingsError("\n".join([*lines, *(f"- {way}" for way in ways)]))


def ways_forward(budget: Budget) -> list[str]:
    """Changes that each make the budget safe. Those that do not work alone come with others."""
    kinds = (*KINDS, *(budget.rebuilds or (_cooler_cells, _heavier_receiver)))
    ways = _that_work(budget, kinds)
    if budget.too_hot and budget.rebuilds:
        guide, mounting, larger, cooling, *_, less_mirror = budget.rebuilds
        helpers = (guide, mounting, cooling, _shutter, less_mirror)
        together = [_together(budget, first, helpers) for first in (guide, mounting, larger)]
        ways = [*{frozenset(w): " Also: ".join(w) for w in together if len(w) > 1}.values(), *ways]
    if ways:
        return ways
    for index, kind in enumerate(kinds):
        for words, changed in list(kind(budget))[-1:]:
            ways += [f"{words} Also: {way}" for way in _that_work(changed, kinds[index + 1 :])]
    return ways


def _together(budget: Budget, first: Remedy, helpers: Sequence[Remedy]) -> list[str]:
    """The words for one remedy and as few helpers as it needs, each as mild as it may be."""

    def words_if_enough(levels: dict[Remedy, int]) -> list[str]:
        changed, steps = budget, []
        for kind, level in levels.items():
            if tries := list(islice(kind(changed), level)):
                words, changed = tries[-1]
                steps.append(words)
        return steps if _works(changed, budget) else []

    # A level counts the tries of a remedy. At 0 it is left out.
    levels = {first: len(FACTORS)}
    for helper in helpers:
        if not words_if_enough(levels):
            levels.setdefault(helper, len(FACTORS))
    if not (words_if_enough(levels) and any(first(budget))):
        return []
    for kind in reversed(levels):
        lowest = (n for n in count(kind is first) if words_if_enough(levels | {kind: n}))
        levels[kind] = next(lowest)
    return words_if_enough(levels)


def _works(changed: Budget, was: Budget) -> bool:
    if changed.objections:
        return False
    return set(why_too_slow(was.settings)).issuperset(why_too_slow(changed.settings))


def _that_work(budget: Budget, kinds: Iterable[Remedy]) -> list[str]:
    firsts = (
        next((words for words, changed in kind(budget) if _works(changed, budget)), "")
        for kind in kinds
    )
    return [words for words in firsts if words]


def _fewer_microsteps(budget: Budget) -> Tries:
    axes = {name: getattr(budget.settings, name) for name in ("azimuth", "elevation")}
    changed: dict[str, AxisSettings] = {}
    while sum(axis.top_pulses_s for axis in axes.values()) > budget.pulses_s:
        coarser = [name for name in axes if axes[name].microsteps > 1]
        if not coarser:
            return
        name = max(coarser, key=lambda name: axes[name].top_pulses_s)
        axes[name] = changed[name] = _with(axes[name], microsteps=axes[name].microsteps // 2)
        keys = " and ".join(f"{n}.microsteps = {axis.microsteps}" for n, axis in changed.items())
        yield f"Use fewer microsteps, on the driver's switches too: {keys}.", _but(budget, **axes)


def wider_cone(budget: Budget) -> Tries:
    settings = budget.settings
    if settings.tracking.off_sun_deg < (dark_deg := math.ceil(settings.receiver.dark_deg)) <= 30:
        tracking = _with(settings.tracking, off_sun_deg=dark_deg)
        yield f"Set tracking.off_sun_deg = {dark_deg}.", _but(budget, tracking=tracking)


def _shutter(budget: Budget) -> Tries:
    fitted = budget.settings.shutter
    stands_s = math.ceil(budget.reaction.turn_s + 1)
    for close_s in (10, 5, 3, 2, 1.5, 1, 0.5, 0.3, 0.2, 0.1):
        if fitted is None or close_s <= fitted.close_s:
            yield (
                f"Fit a shutter that closes within {close_s:g} s (shutter.close_s) and stands "
                f"the beam for at least {stands_s} s (shutter.stands_s), or for "
                f"{lit_for(budget.settings)} to cover a loss of power too. It needs a pin "
                "that holds it open (outputs.shutter) and a switch (switches.shutter_closed).",
                _but(budget, shutter=ShutterSettings(close_s=close_s, stands_s=stands_s)),
            )


def _faster_axis(budget: Budget) -> Tries:
    axis = budget.settings.elevation
    for factor in FACTORS:
        speed_deg_s = rounded(axis.speed_deg_s * factor)
        accel_deg_s2 = rounded(axis.accel_deg_s2 * factor)
        if speed_deg_s <= SPEED_MAX_DEG_S and accel_deg_s2 <= ACCEL_MAX_DEG_S2:
            faster = _with(axis, speed_deg_s=speed_deg_s, accel_deg_s2=accel_deg_s2)
            yield (
                f"If the motor can do it, turn faster: elevation.speed_deg_s = {speed_deg_s:g} "
                f"and elevation.accel_deg_s2 = {accel_deg_s2:g}.",
                _but(budget, elevation=faster),
            )


def _faster_meter(budget: Budget) -> Tries:
    sensors, flow_l_min = budget.settings.sensors, budget.settings.limits.flow_nominal_l_min
    for hertz in (2, 5, 10, 20, 40, 80):
        per_hz = rounded(flow_l_min / hertz)
        if not isinstance(sensors.flow, PulseSettings) or per_hz < sensors.flow.per_hz:
            meter = PulseSettings(driver="pulse", pin=2, per_hz=per_hz)
            yield (
                f"Fit a pulse flow meter that gives {hertz} pulses a second or more: "
                f"sensors.flow.per_hz = {per_hz:g} or less.",
                _but(budget, sensors=_with(sensors, flow=meter)),
            )


def _quicker_flow_rule(budget: Budget) -> Tries:
    limits = budget.settings.limits
    for low_s in (5, 3, 2, 1, 0.8, 0.5, 0.2):
        if low_s < limits.flow_low_s:
            changed = _but(budget, limits=_with(limits, flow_low_s=low_s))
            yield f"Trip sooner on low flow: limits.flow_low_s = {low_s:g}.", changed


def _quicker_silence_rule(budget: Budget) -> Tries:
    limits = budget.settings.limits
    for age_s in (5, 3, 2, 1.5, 1, 0.6):
        if age_s < limits.flow_age_max_s:
            changed = _but(budget, limits=_with(limits, flow_age_max_s=age_s))
            yield f"Trip sooner on a silent meter: limits.flow_age_max_s = {age_s:g}.", changed


def _faster_thermometer(budget: Budget) -> Tries:
    settings = budget.settings
    probe = ThermocoupleSettings(driver="iio-thermocouple", device="spi0.0")
    changed = _but(
        budget,
        sensors=_with(settings.sensors, cell_temp=[probe]),
        limits=_with(settings.limits, temp_lag_s=min(1.0, settings.limits.temp_lag_s)),
    )
    yield (
        "Measure the cells with a thermocouple that is bonded to the block and lags by 1 s or "
        'less: driver = "iio-thermocouple".',
        replace(changed, probe_lag_s=0.0),
    )


def _sun_sensor(budget: Budget) -> Tries:
    sensors = budget.settings.sensors
    if sensors.sun is None:
        quadrant = IioSettings(driver="iio", device="1-0048", channel="voltage0")
        sun = SunSensorSettings(**dict.fromkeys(SunSensorSettings.model_fields, quadrant))
        yield (
            "Fit a sun sensor (sensors.sun), so that the dish starts its escape well centred.",
            _but(budget, sensors=_with(sensors, sun=sun)),
        )


def _cooler_cells(budget: Budget) -> Tries:
    receiver = budget.settings.receiver
    for working_c in range(math.ceil(min(receiver.working_c, receiver.damage_c)) - 1, 39, -1):
        yield (
            f"Cool the cells better, so that they work at {working_c} °C or less. Both "
            "receiver.working_c and [plant] must then say so.",
            _but(budget, receiver=_with(receiver, working_c=working_c)),
        )


def _heavier_receiver(budget: Budget) -> Tries:
    receiver = budget.settings.receiver
    for factor in FACTORS[:11]:
        capacity_j_k = rounded(receiver.heat_capacity_j_k * factor)
        yield (
            f"Put the cells on a heavier block, of {capacity_j_k:g} J/K or more. Both "
            "receiver.heat_capacity_j_k and [plant] must then say so.",
            _but(budget, receiver=_with(receiver, heat_capacity_j_k=capacity_j_k)),
        )


KINDS = (
    _fewer_microsteps,
    wider_cone,
    _shutter,
    _faster_axis,
    _faster_meter,
    _quicker_flow_rule,
    _quicker_silence_rule,
    _faster_thermometer,
    _sun_sensor,
)


def _with(table: Table, **changes: Any) -> Table:
    return table.model_copy(update=changes)


def _but(budget: Budget, **tables: Any) -> Budget:
    return replace(budget, settings=_with(budget.settings, **tables))


def rounded(value: float) -> float:
    return float(f"{value:.3g}")
