"""The options that say how to read a weather file."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Annotated, Any, cast

from typer import Option

from api.errors import InputError
from sim.weather.options import DateOrder, ReadOptions

NO_OPTIONS = ReadOptions()


def with_weather_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with these options in place of its parameter `weather_options`."""
    ours = signature(_read_options).parameters

    @wraps(command)
    def with_them(**given: Any) -> None:
        options = _read_options(**{name: given.pop(name) for name in ours})
        command(weather_options=options, **given)

    parameters = [
        each
        for name, own in signature(command).parameters.items()
        for each in (ours.values() if name == "weather_options" else [own])
    ]
    vars(with_them)["__signature__"] = signature(command).replace(parameters=parameters)
    return with_them


def _read_options(
    weather_column: Annotated[
        list[str] | None, Option(metavar="FIELD=NAME", help="Name a column of the file.")
    ] = None,
    weather_unit: Annotated[
        list[str] | None, Option(metavar="FIELD=UNIT", help="Such as wind_speed=km/h.")
    ] = None,
    weather_utc_offset: Annotated[
        float | None, Option(metavar="HOURS", help="For times that have no offset.")
    ] = None,
    weather_time_zone: Annotated[
        str | None,
        Option(
            metavar="NAME", help="For a clock that follows daylight saving, such as Europe/Madrid."
        ),
    ] = None,
    weather_stamp: Annotated[
        str | None,
        Option(
            metavar="WORD",
            help="What a row's time is: an instant, or the start, middle or end of a mean.",
        ),
    ] = None,
    weather_year: Annotated[
        int | None, Option(metavar="YEAR", help="For dates that have none.")
    ] = None,
    weather_dates: Annotated[str | None, Option(metavar="day-first|month-first")] = None,
    weather_encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1252.")] = None,
    weather_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of a workbook.")
    ] = None,
) -> ReadOptions:
    return ReadOptions(
        columns=_pairs("--weather-column", weather_column, "FIELD=NAME, such as dni=Beam"),
        units=_pairs("--weather-unit", weather_unit, "FIELD=UNIT, such as wind_speed=km/h"),
        utc_offset_h=weather_utc_offset,
        time_zone=weather_time_zone,
        stamp=weather_stamp,
        year=weather_year,
        date_order=cast(DateOrder | None, weather_dates),
        encoding=weather_encoding,
        sheet=weather_sheet,
    )


def _pairs(option: str, pairs: list[str] | None, form: str) -> dict[str, str]:
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f"{option} {pair!r} must be {form}")
    return dict(pair.split("=", 1) for pair in pairs or ())
