"""What a plant makes of a weather record, from its steady state and the controller's rules."""

from collections import defaultdict
from dataclasses import astuple, dataclass, fields

import numpy as np
from numpy.typing import NDArray

from safety.settings import LimitSettings
from sim.plants.catalogue import model_of
from sim.plants.choices import HYBRID, TOWER
from sim.plants.hybrid import Hybrid
from sim.plants.settings import LinearPlant, Plant
from sim.plants.steady import steady
from sim.settings import SimSettings
from sim.weather.record import Record, Steps
from sim.weather.rows import Floats
from tracker.cooling.pump_and_fan import COOLANT_MARGIN_K
from tracker.sky.precise_sun import sun_positions
from tracker.sky.site import Site

Flags = NDArray[np.bool_]

# Straight lines between positions this far apart place sunrise to within half a minute.
SUN_EVERY_S = 1800.0
# Electricity, heat, pump and fan in kW, water in m³/h, and whether the coolant is below 0 °C.
RUN_RATES = 6


@dataclass(frozen=True)
class Totals:
    """Hours count only while the sun is high enough to be tracked."""

    dni_kwh_m2: float
    electric_kwh: float
    heat_kwh: float
    pump_kwh: float
    fan_kwh: float
    water_m3: float
    frozen_hours: float
    tracking_hours: float
    stowed_hours: float
    overtemperature_hours: float

    @property
    def parasitic_kwh(self) -> float:
        return self.pump_kwh + self.fan_kwh

    @property
    def net_kwh(self) -> float:
        return self.electric_kwh - self.parasitic_kwh


@dataclass(frozen=True)
class Yield:
    """`months` are named like 2027-03, by the site's solar time."""

    total: Totals
    months: dict[str, Totals]
    notes: list[str]


def energy_yield(settings: SimSettings, record: Record, gust_factor: float = 1.0) -> Yield:
    stow = WindStow(settings.limits)
    by_month = defaultdict[str, Floats](lambda: np.zeros(len(fields(Totals))))
    for steps in record.steps():
        up = _elevation_deg(settings.site, steps.utc_s) >= settings.tracking.min_elevation_deg
        stowed = np.zeros_like(up)
        if settings.sensors.wind:
            stowed = stow.follow(steps.utc_s, steps.length_s, steps.peak_wind_m_s * gust_factor)
        running = up & ~stowed
        kw, hot = np.zeros((RUN_RATES, len(up))), np.zeros_like(up)
        kw[:, running], hot[running] = _run(settings, Steps(*(each[running] for each in steps)))
        rates = np.vstack([steps.dni_w_m2 / 1000, kw, running & ~hot, up & stowed, hot])
        solar_s = steps.utc_s + settings.site.longitude_deg * 240
        months = solar_s.astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
        names, starts = np.unique(months, return_index=True)
        sums = np.add.reduceat(rates * steps.length_s / 3600, starts, axis=1)
        for name, month in zip(names, sums.T, strict=True):
            by_month[str(name)] += month
    every = {name: Totals(*sums.tolist()) for name, sums in by_month.items()}
    # A file's first or last night may reach into another month.
    lit = {name: month for name, month in every.items() if any(astuple(month)[1:])}
    names_lit = list(lit) or list(every)
    kept = {name: every[name] for name in every if names_lit[0] <= name <= names_lit[-1]}
    total = Totals(*np.sum(list(by_month.values()), axis=0).tolist())
    return Yield(total, kept, _notes(settings.plant, total))


def _notes(plant: Plant, total: Totals) -> list[str]:
    notes = plant.notes
    if total.water_m3:
        notes.append(f"The cooling uses {total.water_m3:,.2f} m³ of water.")
    if TOWER in plant.systems and total.frozen_hours:
        notes.append(
            f'With plant.cooler = "tower", the water would freeze for {total.frozen_hours:.1f} h. '
            "That is not modelled, so these hours are counted as if it flowed."
        )
    if HYBRID in plant.systems and total.overtemperature_hours:
        notes.append(
            "The hybrid is too hot while plant.boiler_c is not above the condenser, or puts the "
            "cells at limits.cell_trip_c or above."
        )
    return notes


class WindStow:
    """The controller's wind rule for many steps at once. It remembers from batch to batch."""

    def __init__(self, limits: LimitSettings) -> None:
        self._limits = limits
        self._gust_s = self._windy_s = self._released_s = -np.inf

    def follow(self, utc_s: Floats, length_s: Floats, wind_m_s: Floats) -> Flags:
        limits = self._limits
        gust_s = _latest(wind_m_s >= limits.wind_stow_m_s, utc_s, self._gust_s)
        windy_s = _latest(wind_m_s >= limits.wind_calm_m_s, utc_s + length_s / 2, self._windy_s)
        released_s = _latest(utc_s - windy_s >= limits.wind_calm_s, utc_s, self._released_s)
        self._gust_s, self._windy_s, self._released_s = gust_s[-1], windy_s[-1], released_s[-1]
        return gust_s > released_s


def _latest(happens: Flags, utc_s: Floats, before_s: float) -> Floats:
    """For each step, when it last happened."""
    return np.maximum.accumulate(np.where(happens, utc_s, before_s))


def _elevation_deg(site: Site, utc_s: Floats) -> Floats:
    slots = np.unique(utc_s // SUN_EVERY_S)
    known_s = np.union1d(slots, slots + 1) * SUN_EVERY_S
    known_deg = [sun.elevation_deg for sun in sun_positions(site, known_s.tolist())]
    return np.asarray(np.interp(utc_s, known_s, known_deg))


def _run(settings: SimSettings, steps: Steps) -> tuple[Floats, Flags]:
    """The RUN_RATES while on the sun, and when it is too hot to be."""
    if isinstance(settings.plant, LinearPlant) and HYBRID in settings.plant.systems:
        return _run_hybrid(settings.plant, settings.limits, steps)
    model, limits = model_of(settings.plant), settings.limits
    given = model, len(settings.sensors.cell_temp), steps.dni_w_m2, steps.air_c, steps.wind_m_s
    cooled = fanless = steady(*given)
    fan = np.ones(len(steps.utc_s), bool)
    # A fan with no relay of its own is wired to the pump's.
    if model.fan_w and settings.outputs.fan:
        fanless = steady(*given, fan=False)
        fan = (
            (cooled.net_w > fanless.net_w)
            | (fanless.hottest_cell_c >= settings.receiver.working_c)
            | (fanless.inlet_c >= limits.coolant_trip_c - COOLANT_MARGIN_K)
        )
    hot = (cooled.hottest_cell_c >= limits.cell_trip_c) | (cooled.inlet_c >= limits.coolant_trip_c)
    watts = [
        np.where(fan, cooled.electric_w, fanless.electric_w) * ~hot,
        np.where(fan, cooled.heat_w, fanless.heat_w).clip(min=0) * ~hot,
        np.full(len(fan), cooled.pump_w),
        fan * model.fan_w,
    ]
    water_l_h = np.where(fan, cooled.water_l_h, fanless.water_l_h)
    frozen = np.where(fan, cooled.inlet_c, fanless.inlet_c) < 0
    return np.vstack([np.array(watts) / 1000, water_l_h / 1000, frozen]), hot


def _run_hybrid(plant: LinearPlant, limits: LimitSettings, steps: Steps) -> tuple[Floats, Flags]:
    """Nothing cools the cells while the condenser is as warm as the boiler."""
    hybrid, kw = Hybrid(plant), np.zeros((RUN_RATES, len(steps.utc_s)))
    hot = hybrid.condenser_c(steps.air_c) >= plant.boiler_c
    hot |= hybrid.cell_c >= limits.cell_trip_c
    if not hot.all():
        state = hybrid.steady(steps.dni_w_m2[~hot], steps.air_c[~hot])
        kw[:3, ~hot] = np.array([state.electric_w, state.heat_w, state.pump_w]) / 1000
    return kw, hot
