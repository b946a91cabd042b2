"""Run a simulation for a while, and sum up what really happened."""

import math
import time
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy

from sim.runs.availability import Availability
from sim.runs.simulation import Simulation
from sim.runs.state_folder import StateFolder
from sim.runs.trace import Trace
from tracker.messages.status import iso_utc

DEAD = "daemon dead"


@dataclass(frozen=True)
class TripRecord:
    name: str
    time_utc: str
    elapsed_s: float
    message: str


@dataclass(frozen=True)
class Summary:
    """Pointing errors are the true angle to the sun, each second in the state `tracking`."""

    start_utc: str
    end_utc: str
    final_state: str
    state_seconds: dict[str, int]
    trips: list[TripRecord]
    pointing_median_deg: float | None
    pointing_p95_deg: float | None
    pointing_max_deg: float | None
    peak_cell_temp_c: float
    cells_damaged: bool
    electric_kwh: float
    times_real_time: float
    availability: float | None
    hours_lost: dict[str, float]
    light_lost: dict[str, float]
    warnings: list[TripRecord]
    person_needed: list[TripRecord]


class Tally:
    """Looks at the simulation once a second, or once in a long tick."""

    def __init__(self, simulation: Simulation) -> None:
        self.state_seconds: Counter[str] = Counter()
        self.trips: list[TripRecord] = []
        self.warnings: list[TripRecord] = []
        self.person_needed: list[TripRecord] = []
        self.errors_deg = array("f")
        self.electric_j = 0.0
        self.availability = Availability(simulation.world)
        self._simulation = simulation
        self._last_event: tuple[object, int] = (None, 0)
        self._causes: dict[str, bool] = {}  # and whether each needs a person
        self._first_trip = ""

    def count(self, seconds: int) -> None:
        state, world = self._simulation.state or DEAD, self._simulation.world
        self.state_seconds[state] += seconds
        self.electric_j += world.receiver.electric_w * seconds
        self.availability.count(seconds, DEAD if state == DEAD else self._first_trip, state)
        if state == "tracking":
            self.errors_deg.append(world.pointing_error_deg)

    def note_causes(self) -> None:
        """Call it every tick: a trip that clears by itself may be brief."""
        controller, world = self._simulation.controller, self._simulation.world
        # Every change of a cause comes with an event.
        if not controller or (controller, controller.last_event_id) == self._last_event:
            return
        self._last_event, now = (controller, controller.last_event_id), controller.snapshot()
        for name in self._causes.keys() - {trip.name for trip in now.causes}:
            if name in controller.interlocks.withdrawn:
                self._withdraw(name)
        for trip, outlook in now.causes.items():
            record = TripRecord(
                trip.name, iso_utc(world.utc_s), round(world.elapsed_s, 3), trip.message
            )
            if trip.name not in self._causes:
                (self.trips if trip in now.trips else self.warnings).append(record)
            if outlook.needs_person and not any(self._causes.values()):
                self._causes[trip.name] = True
                self.person_needed.append(record)
        self._causes = {trip.name: outlook.needs_person for trip, outlook in now.causes.items()}
        waits = "long-wait" if "long-wait" in self._causes else ""
        self._first_trip = now.trips[0].name if now.trips else waits

    def _withdraw(self, name: str) -> None:
        """Keep a trip that another cause has explained after all, but only as a warning."""
        record = next(each for each in reversed(self.trips) if each.name == name)
        self.trips.remove(record)
        self.warnings.append(replace(record, message=f"Withdrawn: {record.message}"))
        if record in self.person_needed:
            self.person_needed.remove(record)
        del self._causes[name]

    def error_deg(self, percentile: float) -> float | None:
        if not self.errors_deg:
            return None
        return round(float(numpy.percentile(self.errors_deg, percentile)), 5)


def run(
    simulation: Simulation,
    duration_s: float,
    trace: Trace | None = None,
    trace_every_s: float = 1.0,
    progress: Callable[[float], None] = lambda elapsed_s: None,
    records: StateFolder | None = None,
) -> Summary:
    world, tally = simulation.world, Tally(simulation)

    def watch_and_record() -> None:
        tally.note_causes()
        if records:
            records.record()

    began_s = time.perf_counter()
    seconds = rows = 0
    while True:
        row_s = round(rows * trace_every_s, 6) if trace else math.inf
        count_s = max(seconds + 1, min(int(simulation.next_tick_s), int(duration_s)))
        until_s = min(count_s, row_s, duration_s)
        simulation.run_until(until_s, watch_and_record)
        if trace and until_s == row_s:
            trace.write(world, simulation.state, simulation.trips)
            rows += 1
        if until_s == count_s:
            tally.count(count_s - seconds)
            if count_s // 60 > seconds // 60:
                progress(until_s)
            seconds = count_s
        if until_s == duration_s:
            break
    return Summary(
        start_utc=iso_utc(world.start_utc_s),
        end_utc=iso_utc(world.utc_s),
        final_state=simulation.state or DEAD,
        state_seconds=dict(tally.state_seconds),
        trips=tally.trips,
        pointing_median_deg=tally.error_deg(50),
        pointing_p95_deg=tally.error_deg(95),
        pointing_max_deg=tally.error_deg(100),
        peak_cell_temp_c=round(world.peak_cell_c, 2),
        cells_damaged=world.peak_cell_c >= world.settings.receiver.damage_c,
        electric_kwh=round(tally.electric_j / 3.6e6, 4),
        times_real_time=round(duration_s / (time.perf_counter() - began_s), 1),
        availability=tally.availability.share,
        hours_lost={
            cause: round(lost_s / 3600, 3)
            for cause, lost_s in tally.availability.lost_s.most_common()
        },
        light_lost=tally.availability.lost_shares,
        warnings=tally.warnings,
        person_needed=tally.person_needed,
    )
