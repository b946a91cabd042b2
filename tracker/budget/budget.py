"""The safety budget of a whole plant, from its fitted devices and from what was measured."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from safety.budget.races import Heat, Race, Reaction, escape_rise_k, lying_meter_race, races
from safety.debounce import SWITCH_DEBOUNCE_S
from tracker.settings.delays import usual_probe_lag_s
from tracker.settings.fitted import fitted_sensors
from tracker.settings.pace import pace_of
from tracker.settings.tables import TICK_S, Settings
from tracker.storage.measured import Measured

# Until `doctor` has measured it: the pulses that a Pi sends in a second, to both axes together.
ASSUMED_PULSES_S = 8000.0
# Half the width of the sun. No image has a sharper edge, so the light fades over twice this.
SUN_RADIUS_DEG = 0.265
# Without a sun sensor, the dish may aim this far beside the sun and leave across it.
UNGUIDED_DEG = 0.75

# A remedy's words, and the budget with it. Each kind of remedy lists its mildest first.
Tries = Iterator[tuple[str, "Budget"]]
Remedy = Callable[["Budget"], Tries]


@dataclass(frozen=True)
class Budget:
    """The races of one plant against the heat, and what it may do as a result.

    `settings.receiver` must already hold the most cautious figures that are known.
    The other fields are what the settings do not say, if it is known: how the pump runs down, the
    flow that it really gives, the lag of the cell probes, the paths of the heat, and how far the
    coolant settles above the air. `hottest_c` is the hottest cell with the pump on, in the hottest
    air and with no load. If the receiver's figures follow from a description, `rebuilds` are the
    ways to change it, and `doubt` names the estimate that matters most.
    """

    settings: Settings
    measured: Measured = Measured()  # noqa: RUF009
    pump_lag_s: float = 0.5
    flow_l_min: float = 0.0
    probe_lag_s: float = 0.0
    heat: Heat = Heat()  # noqa: RUF009
    loop_k: float = 0.0
    hottest_c: float = math.nan
    rebuilds: tuple[Remedy, ...] = ()
    doubt: str = ""

    @cached_property
    def reaction(self) -> Reaction:
        settings, drill = self.settings, self.measured.drill
        run_down_s, sudden_s = self._flow_notice_s(self.pump_lag_s), self._flow_notice_s(0.0)
        run_down_s = max(
            run_down_s, settings.limits.flow_lag_s + settings.limits.flow_low_s + TICK_S
        )
        # Whatever made the drill notice late is taken to be in the meter, not in the pump.
        later_s = max(0.0, drill.notice_s - run_down_s) if drill else 0.0
        turn_s, fade_s = self._turn_s(self.turn_deg), self._turn_s(self.turn_deg - SUN_RADIUS_DEG)
        measured_s = drill.turn_s + self._unguided_deg / self.speed_deg_s if drill else 0.0
        shutter, reacts = settings.shutter, settings.shutter or settings.switches.mains_lost
        reaction = Reaction(
            run_down_notice_s=run_down_s + later_s,
            sudden_notice_s=sudden_s + later_s,
            temperature_notice_s=self._temperature_notice_s(),
            pump_lag_s=self.pump_lag_s,
            turn_s=max(turn_s, measured_s),
            fade_s=turn_s - fade_s,
            # The rule that watches the shutter looks once in a tick.
            shutter_s=shutter.close_s + 2 * TICK_S if shutter else math.inf,
            stands_s=(shutter and shutter.stands_s) or math.inf,
            heat=self.heat,
        )
        # A plant that would lose this race is not refused. The fault is listed as not covered.
        with_mains = reaction._replace(mains_notice_s=SWITCH_DEBOUNCE_S + 1.5 * TICK_S)
        survives = not self.heat.unloaded_share or races(settings.receiver, with_mains)[-1].safe
        return with_mains if reacts and survives else reaction

    @cached_property
    def races(self) -> list[Race]:
        """The races that one fault starts."""
        every, shutter = races(self.settings.receiver, self.reaction), self.settings.shutter
        if shutter and shutter.stands_s is not None:
            case = "The closed shutter stands the beam until the dish has turned away"
            every.append(Race(case, shutter.stands_s, 0.0, self.reaction.turn_s, 0.0))
        return every

    @property
    def lying_meter_race(self) -> Race:
        receiver = self.settings.receiver
        # A plant that is too slow may track at no temperature at all.
        trip_c = max(self.tracks_up_to_c(), receiver.working_c)
        return lying_meter_race(receiver, self.reaction, trip_c)

    @property
    def escape_rise_k(self) -> float:
        return escape_rise_k(self.settings.receiver, self.reaction, meter_lies=False)

    def tracks_up_to_c(self, strength: float = 1.0) -> float:
        """The hottest cell at which light is permitted, in a sun of this share of the design's."""
        receiver = self.settings.receiver
        rise_k = strength * self.escape_rise_k
        return min(self.settings.limits.cell_trip_c, receiver.damage_c - rise_k)

    @property
    def too_hot(self) -> bool:
        """Whether the cells pass their limit with no fault at all."""
        return self.settings.receiver.working_c >= self.settings.receiver.damage_c

    @property
    def objections(self) -> list[str]:
        """Why these settings are refused; none if they are safe."""
        settings, lines = self.settings, []
        for name, axis in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
            if axis.top_pulses_s > axis.drive.pulses_max_s:
                why = "the board" if settings.has_board else f"pulse_us = {axis.drive.pulse_us:g}"
                lines.append(
                    f"The {name} axis needs {axis.top_pulses_s:,.0f} pulses a second, but {why} "
                    f"allows only {axis.drive.pulses_max_s:,.0f}."
                )
        if settings.tracking.off_sun_deg < settings.receiver.dark_deg:
            lines.append(
                f"The light reaches the cells from {settings.receiver.dark_deg:.3g}° off the sun, "
                f"but tracking.off_sun_deg is only {settings.tracking.off_sun_deg:g}."
            )
        if self.too_hot:
            receiver = settings.receiver
            return [
                f"Too hot even with the pump on: the hottest cell comes to "
                f"{receiver.working_c:.0f} °C, and its limit is {receiver.damage_c:g} °C.",
                *lines,
            ]
        return lines + [
            f"{race.case}: damage comes after {max(0.0, race.damage_s):.1f} s, but getting the "
            f"light off takes {race.dark_s:.1f} s."
            for race in self.races
            if not race.safe
        ]

    @property
    def pulses_s(self) -> float:
        """The most that both axes together can be sent. The pulse process takes turns."""
        slowest = min(
            self.settings.azimuth.drive.pulses_max_s, self.settings.elevation.drive.pulses_max_s
        )
        if self.settings.has_board:
            return 2 * slowest
        return min(slowest, self.measured.pulses_s or ASSUMED_PULSES_S)

    @property
    def speed_deg_s(self) -> float:
        """The elevation's top speed, with the pulses that it can really get."""
        elevation, turning_pulses_s = self.settings.elevation, self.settings.azimuth.top_pulses_s
        left_pulses_s = max(self.pulses_s - turning_pulses_s, self.pulses_s / 2)
        return min(elevation.speed_deg_s, left_pulses_s / elevation.steps_per_deg)

    @property
    def dark_by_elevation_deg(self) -> float:
        """Near the zenith only the elevation axis takes the light off, so it alone is counted."""
        receiver = self.settings.receiver
        return receiver.dark_deg * receiver.dark_by_elevation_share

    @property
    def turn_deg(self) -> float:
        """Play in the gear and the encoder's error are under `parting_deg`, or they would trip."""
        return self.dark_by_elevation_deg + self.settings.elevation.parting_deg + self._unguided_deg

    @property
    def _unguided_deg(self) -> float:
        return 0.0 if self.settings.sensors.sun else UNGUIDED_DEG

    def _turn_s(self, angle_deg: float) -> float:
        axis = self.settings.elevation.model_copy(update={"speed_deg_s": self.speed_deg_s})
        # What is lost for want of pulses shows in the measured ramps too, so it counts only once.
        with_gaps_s = self.settings.elevation.travel_time_s(max(0.0, angle_deg))
        with_gaps_s /= 1 - (0.0 if self.settings.has_board else self.measured.lost_share)
        return max(axis.travel_time_s(max(0.0, angle_deg)), with_gaps_s)

    def _flow_notice_s(self, pump_lag_s: float) -> float:
        settings, limits = self.settings, self.settings.limits
        meter, low_l_min = settings.sensors.flow, limits.flow_min_l_min
        shows_s = limits.flow_low_s + TICK_S
        shows_s += max(
            meter.fall_shows_s(flow_l_min, low_l_min, pump_lag_s, limits.flow_lag_s)
            for flow_l_min in (limits.flow_nominal_l_min, max(self.flow_l_min, low_l_min))
        )
        pace = pace_of(settings, "sensors.flow", "flow")
        if not pace.takes_s:
            return shows_s
        shows_s += pace.oldest_s
        return shows_s if pump_lag_s else max(shows_s, limits.flow_age_max_s + TICK_S)

    def _temperature_notice_s(self) -> float:
        settings = self.settings
        return TICK_S + max(
            max(settings.limits.temp_lag_s, self.probe_lag_s or usual_probe_lag_s(each.settings))
            + pace_of(settings, each.key, each.quantity).oldest_s
            for each in fitted_sensors(settings.sensors)
            if each.quantity == "cell_temp"
        )
