"""`sunward simulate`."""

import dataclasses
import sys
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from api.cli import inputs
from api.cli.common import (
    Faults,
    Json,
    mid_morning_utc_s,
    moved_site,
    parse_time,
    print_json,
    print_plant_notes,
    within,
)
from api.cli.weather_options import NO_OPTIONS, with_weather_options
from api.daemon.lock import sole_controller
from api.errors import InputError
from sim.weather.options import ReadOptions
from sim.world.faults import parse_fault
from sim.world.upsets import upsets
from tracker.pointing.records import PointingError


class MountKind(StrEnum):
    IDEAL = "ideal"
    AS_BUILT = "as-built"
    ROUGH = "rough"


@with_weather_options
def simulate(
    profile: inputs.Profile = None,
    config: inputs.OwnConfig = None,
    start: Annotated[
        str | None,
        Option(
            help="ISO 8601 with a UTC offset. Default: mid-morning, today or the file's first day."
        ),
    ] = None,
    hours: Annotated[
        float | None, Option(help="The length of the run, such as 0.5. Default: 1.")
    ] = None,
    days: Annotated[float | None, Option(help="The length in days instead.")] = None,
    fast: Annotated[
        bool, Option("--fast", help="Use long time steps while nothing happens.")
    ] = False,
    upsets_per_day: Annotated[
        float, Option(help="How many random passing faults, such as a dip in the mains.")
    ] = 0.0,
    lat: inputs.Lat = None,
    lon: inputs.Lon = None,
    alt: inputs.Alt = None,
    weather: Annotated[
        Path | None, Option(help="A weather file. Default: clear sky, 30 °C, 2 m/s.")
    ] = None,
    weather_options: ReadOptions = NO_OPTIONS,
    mount: Annotated[MountKind, Option(help="The simulated mount.")] = MountKind.IDEAL,
    seed: Annotated[int, Option(help="The same seed gives the same mount and run.")] = 0,
    no_sun_sensor: Annotated[
        bool, Option("--no-sun-sensor", help="Point only by the computed sun and the encoders.")
    ] = False,
    state_dir: Annotated[
        Path | None, Option(help="Keep sightings, calibration and history here between runs.")
    ] = None,
    fault: Faults = None,
    trace: Annotated[Path | None, Option(help="Write the true state to this CSV file.")] = None,
    trace_every: Annotated[float, Option(help="Seconds between rows.")] = 1.0,
    as_json: Json = False,
) -> None:
    """Run the real controller against a simulated plant, on a fast clock."""
    from api.cli.summary import print_summary, progress_bar
    from sim.runs.run import run
    from sim.runs.simulation import Simulation
    from sim.runs.state_folder import StateFolder
    from sim.runs.trace import Trace
    from sim.world.as_built import IDEAL, as_built, rough

    settings = inputs.chosen_settings(profile, config)
    if days is not None:
        if hours is not None:
            raise InputError("Give --hours or --days, not both.")
        hours = 24 * within("--days", days, 0.0001, 366)
    duration_s = round(
        3600 * within("--hours", 1.0 if hours is None else hours, 0.0001, 24 * 366), 6
    )
    within("--upsets-per-day", upsets_per_day, 0, 100)
    within("--trace-every", trace_every, 0.001, 1e9)
    faults = [parse_fault(text) for text in fault or ()]
    for late in (each for each in faults if each.start_s >= duration_s):
        print(f"Note: {late.name}@{late.start_s:g} is after the end of the run.", file=sys.stderr)
    faults += upsets(upsets_per_day, duration_s, seed)
    weather_file = inputs.read_weather(weather, weather_options) if weather else None
    site = moved_site((weather_file and weather_file.site) or settings.site, lat, lon, alt)
    start_utc_s = parse_time("--start", start) if start else mid_morning_utc_s(site)
    if weather_file and not (start or weather_file.typical_year):
        start_utc_s = weather_file.first_time_like(start_utc_s, duration_s)
    notes, gap_h = [], 0.0
    if weather_file:
        sky = weather_file.for_run(site, start_utc_s, start_utc_s + duration_s)
        gap_h = weather_file.gap_s(start_utc_s, start_utc_s + duration_s) / 3600
        notes = inputs.weather_notes(weather_file, site, lat, lon)
    else:
        from sim.weather.clear_sky import ClearSky

        sky = ClearSky(site)
    inputs.refuse_to_overwrite("--trace", trace, weather, config)

    settings = settings.at(site)
    if no_sun_sensor:
        sensors = settings.sensors.model_copy(update={"sun": None})
        settings = settings.model_copy(update={"sensors": sensors})
    built = as_built(seed) if mount is MountKind.AS_BUILT else IDEAL
    if mount is MountKind.ROUGH:
        settings, built = settings.with_12_bit_encoders(), rough(seed)
    simulation = Simulation(settings, sky, start_utc_s, faults, seed, None, state_dir, built, fast)
    print_plant_notes(settings.plant)
    if objections := simulation.budget.objections:
        notes.append(f"`sunward check` refuses these settings. {objections[0]}")
        print(f"Note: {notes[-1]}", file=sys.stderr)
    try:
        with ExitStack() as stack:
            records = None
            if state_dir:
                stack.enter_context(sole_controller(state_dir))
                records = stack.enter_context(StateFolder(simulation, state_dir, settings.history))
            rows = Trace(stack.enter_context(trace.open("w", encoding="utf-8"))) if trace else None
            progress = stack.enter_context(progress_bar(duration_s))
            summary = run(simulation, duration_s, rows, trace_every, progress, records)
    except PointingError as error:
        raise InputError(f"--state-dir: {error}") from None
    except OSError as error:
        raise InputError(f"--trace {trace} cannot be written: {error.strerror}") from None
    for note in records.notes if records else ():
        print(f"Note: {note}", file=sys.stderr)
    if as_json:
        print_json(
            {
                "simulated": True,
                "profile": settings.profile,
                "site": site.model_dump(),
                "weather": weather_file and inputs.weather_fields(weather_file),
                **dataclasses.asdict(summary),
                "gap_hours": gap_h,
                "notes": notes,
            }
        )
    else:
        about_sky = inputs.weather_sentence(weather_file) if weather_file else "A clear sky."
        if gap_h:
            about_sky += f" Long gaps, {gap_h:.1f} h of this run, have no sun."
        print_summary(settings, summary, about_sky, mount is MountKind.IDEAL)
