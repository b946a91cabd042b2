"""What `sunward simulate` shows to people."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from api.cli.lost_light import lost_light
from sim.runs.run import Summary, TripRecord
from tracker.settings.tables import Settings

LISTED_MAX = 8


@contextmanager
def progress_bar(total: float) -> Iterator[Callable[[float], None]]:
    """On standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating", total=total)
        yield lambda done: bar.update(task, completed=done)


def print_summary(settings: Settings, summary: Summary, weather: str, perfect_mount: bool) -> None:
    limit_c = settings.receiver.damage_c
    pointing = "never tracking"
    if summary.pointing_median_deg is not None:
        pointing = (
            f"median {summary.pointing_median_deg:.4f}°, 95th percentile "
            f"{summary.pointing_p95_deg:.4f}°, worst {summary.pointing_max_deg:.4f}°"
        )
    availability = "there was no sun to track"
    if summary.availability is not None:
        availability = f"{summary.availability:.2%} of the light that was available"
    verdict = "DAMAGED, the limit is" if summary.cells_damaged else "under the limit of"
    rows = {
        "Plant": f"{settings.profile} at {settings.site.label}",
        "Time": f"{_minute(summary.start_utc)} to {_minute(summary.end_utc)} UTC",
        "Weather": weather,
        "States": ", ".join(f"{name} {_span(s)}" for name, s in summary.state_seconds.items()),
        "At the end": summary.final_state,
        "Pointing": pointing,
        "Hottest cell": f"{summary.peak_cell_temp_c:.1f} °C, {verdict} {limit_c:g} °C",
        "Electricity": f"{summary.electric_kwh:.3f} kWh gross",
        "Availability": availability,
        "Speed": f"{summary.times_real_time:.0f} times real time",
    }
    print("Simulated run. Every figure is the simulator's truth.\n")
    for label, text in rows.items():
        print(f"{label:<15}{text}")
    if lines := list(lost_light(settings, summary)):
        print("Light lost")
        for line in lines:
            print(textwrap.fill(line, 98, initial_indent="  ", subsequent_indent=" " * 10))
    for label, records in (
        ("Trips", summary.trips),
        ("Warnings", summary.warnings),
        ("Needs a reset", summary.person_needed),
    ):
        print(f"{label:<15}{len(records) or 'none'}")
        for line in _listed(records):
            print(f"  {line}")
    if summary.cells_damaged:
        print("\n`sunward check` lists the faults that this plant cannot survive, and says why.")
    if perfect_mount and summary.pointing_median_deg is not None:
        print("\nThis mount is perfect. For a real one, try --mount as-built or --mount rough.")
    if summary.person_needed and not settings.recovery.enabled:
        print("\nRecovery is off. To try it, give --config a file with recovery.enabled = true.")


def _listed(records: Sequence[TripRecord]) -> Iterator[str]:
    """A few are listed in their order. Of many, only the first of each kind is."""
    if len(records) <= LISTED_MAX:
        yield from (f"{_when(each)}  {each.name}: {each.message}" for each in records)
        return
    for name, count in Counter(each.name for each in records).most_common():
        first = next(each for each in records if each.name == name)
        times = f"{count} times, first" if count > 1 else "once,"
        yield f"{name}, {times} at {_when(first)}: {first.message}"


def _when(record: TripRecord) -> str:
    return _minute(record.time_utc) if record.elapsed_s > 86_400 else f"{record.elapsed_s:.1f} s"


def _minute(iso_time: str) -> str:
    return iso_time[:16].replace("T", " ")


def _span(seconds: int) -> str:
    if seconds < 120:
        return f"{seconds} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
