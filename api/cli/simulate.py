"""`sunward simulate`."""

import dataclasses
import sys
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

from typer import Option

from api.cli.common import (
    Faults,
    Json,
    mid_morning_utc_s,
    moved_site,
    parse_time,
    print_json,
    within,
)
from api.config import Config
from api.errors import InputError
from sim.faults import parse_fault
from sim.weather.options import DateOrder, ReadOptions
from tracker.settings_file import from_file, from_table

SITE = "Overrides the weather file's site, which overrides the profile's."


class MountKind(StrEnum):
    IDEAL = "ideal"


def simulate(
    profile: Annotated[str | None, Option(help="A built-in plant. Default: nipc.")] = None,
    config: Annotated[Path | None, Option(help="A settings file instead of a profile.")] = None,
    start: Annotated[
        str | None, Option(help="ISO 8601 with an offset. Default: mid-morning today.")
    ] = None,
    hours: Annotated[float, Option(help="May be a fraction.")] = 1.0,
    lat: Annotated[float | None, Option(help=f"North positive. {SITE}")] = None,
    lon: Annotated[float | None, Option(help="East positive.")] = None,
    alt: Annotated[float | None, Option(help="In metres.")] = None,
    weather: Annotated[
        Path | None, Option(help="A weather file. Default: clear sky, 30 °C, 2 m/s.")
    ] = None,
    weather_column: Annotated[
        list[str] | None, Option(metavar="FIELD=NAME", help="Name a column of a plain CSV file.")
    ] = None,
    weather_utc_offset: Annotated[
        float | None, Option(metavar="HOURS", help="For times that have no offset.")
    ] = None,
    weather_dates: Annotated[str | None, Option(metavar="day-first|month-first")] = None,
    weather_encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1252.")] = None,
    mount: Annotated[MountKind, Option(help="The simulated mount.")] = MountKind.IDEAL,
    seed: Annotated[int, Option(help="The same seed gives the same run.")] = 0,
    no_sun_sensor: Annotated[
        bool, Option("--no-sun-sensor", help="Point by the ephemeris and the encoders only.")
    ] = False,
    fault: Faults = None,
    trace: Annotated[Path | None, Option(help="Write the truth to this CSV file.")] = None,
    trace_every: Annotated[float, Option(help="Seconds between rows.")] = 1.0,
    as_json: Json = False,
) -> None:
    """Run the real controller against a simulated plant, on a fast clock."""
    from api.cli.summary import print_summary, progress_bar
    from sim.run import run
    from sim.simulation import Simulation
    from sim.trace import Trace
    from sim.weather.clear_sky import ClearSky
    from sim.weather.files import read_weather

    if profile and config:
        raise InputError("Give --profile or --config, not both: the file names its profile.")
    settings = (
        from_file(Config, config) if config else from_table(Config, {"profile": profile or "nipc"})
    )
    duration_s = round(3600 * within("--hours", hours, 0.0001, 24 * 366), 6)
    within("--trace-every", trace_every, 0.001, 1e9)
    faults = [parse_fault(text) for text in fault or ()]
    options = ReadOptions(
        _columns(weather_column or []),
        weather_utc_offset,
        cast(DateOrder | None, weather_dates),
        weather_encoding,
    )
    weather_file = read_weather(weather, options) if weather else None
    site = moved_site((weather_file and weather_file.site) or settings.site, lat, lon, alt)
    start_utc_s = parse_time("--start", start) if start else mid_morning_utc_s(site)
    sky = (
        weather_file.for_run(site, start_utc_s, start_utc_s + duration_s)
        if weather_file
        else ClearSky(site)
    )
    for note in weather_file.notes if weather_file else ():
        print(f"Note: {note}", file=sys.stderr)
    if trace and any(
        given and trace.exists() and trace.samefile(given) for given in (weather, config)
    ):
        raise InputError(f"--trace {trace} would overwrite an input file.")

    settings = settings.model_copy(update={"site": site})
    simulation = Simulation(settings, sky, start_utc_s, faults, seed)
    try:
        with ExitStack() as stack:
            rows = Trace(stack.enter_context(trace.open("w", encoding="utf-8"))) if trace else None
            progress = stack.enter_context(progress_bar(duration_s))
            summary = run(simulation, duration_s, rows, trace_every, progress)
    except OSError as error:
        raise InputError(f"--trace {trace} cannot be written: {error.strerror}") from None
    if as_json:
        print_json({"simulated": True, "profile": settings.profile, **dataclasses.asdict(summary)})
    else:
        print_summary(settings, summary)


def _columns(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--weather-column {pair!r} must be FIELD=NAME, such as dni=Beam")
    return dict(pair.split("=", 1) for pair in pairs)
