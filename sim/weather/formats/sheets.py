"""Choose the table with the weather: the file itself, or one sheet of a workbook."""

from contextlib import suppress
from pathlib import Path

from sim.weather.conditions import WeatherError
from sim.weather.formats import columns, json_formats
from sim.weather.formats import sources as formats
from sim.weather.formats.layout import Layout
from sim.weather.formats.opening import Contents, Json
from sim.weather.formats.table import Table, text_of
from sim.weather.options import ReadOptions


def describe(contents: Contents, options: ReadOptions) -> Layout:
    if isinstance(contents, Table):
        return formats.describe(contents, options)
    if isinstance(contents, Json):
        return json_formats.describe(contents.document)
    return _chosen_sheet(contents, options)


def _chosen_sheet(texts: dict[str, Path], options: ReadOptions) -> Layout:
    def sheet(name: str) -> Layout:
        return formats.describe(Table(text_of(texts[name], "utf-8")), options)

    if options.sheet is not None:
        if options.sheet not in texts:
            raise WeatherError(f"it has no sheet {options.sheet!r} among {_listed(list(texts))}.")
        return sheet(options.sheet)
    with_dni = []
    for name in texts:
        with suppress(WeatherError):
            layout = sheet(name)
            fields = columns.fields_in(layout.header, options.columns) | set(layout.columns)
            if "dni" in fields and len(fields) > 1:
                with_dni.append(name)
    if len(with_dni) > 1:
        raise WeatherError(
            f"the sheets {_listed(with_dni)} all have weather. Choose with --weather-sheet NAME."
        )
    # With none, the largest sheet is the one whose fault is worth telling.
    return sheet(max(with_dni or texts, key=lambda name: texts[name].stat().st_size))


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))[:300]
