"""Open a weather file and check its limits. It needs no pandas, which takes seconds to import."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from sim.weather.conditions import WeatherError
from sim.weather.formats import json_text, unpack
from sim.weather.formats.table import Table, text_of
from sim.weather.options import ReadOptions


class Json(NamedTuple):
    document: Any


# The last is a workbook: the text of each sheet, by name.
Contents = Table | Json | dict[str, Path]


@contextmanager
def opened(path: Path, options: ReadOptions) -> Iterator[Contents]:
    """Whatever goes wrong with the file, also inside the block, is one line with its path."""
    try:
        with TemporaryDirectory() as folder:
            yield _contents(path, Path(folder), options.encoding)
    except WeatherError as error:
        raise WeatherError(f"{path}: {' '.join(str(error).splitlines())}") from error
    except OSError as error:
        cause = error.strerror or error
        raise WeatherError(f"{path}: cannot read it ({cause}). Check the path.") from error
    except csv.Error as error:
        raise WeatherError(f"{path}: it is not a table ({error}). Check its quotes.") from error
    except UnicodeError as error:
        raise WeatherError(f"{path}: {error}. Check --weather-encoding NAME.") from error
    except MemoryError:
        raise WeatherError(
            f"{path}: it does not fit in memory. Keep only the years that you need."
        ) from None


def _contents(path: Path, folder: Path, encoding: str | None) -> Contents:
    unpacked = unpack.unpacked(path, folder)
    if isinstance(unpacked, dict):
        return unpacked
    text = text_of(unpacked, encoding)
    document = json_text.load(text)
    return Table(text) if document is None else Json(document)
