"""Write each sheet of a workbook as text: `workbook.py FILE FOLDER` prints the sheets' names.

It runs as a process of its own. One stray cell in a far corner makes calamine ask for the whole
rectangle, and without that memory it aborts the process.
"""

import csv
import json
import resource
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook

MEMORY_MAX_BYTES = 1_500_000_000


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if cell == date(1900, 1, 1):  # the number 1, shown as a time
        return "24:00:00"
    # A time is kept as a fraction of a day, which misses the second by a little.
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min  # noqa: DTZ901 (a duration)
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
    return " ".join(str(cell).splitlines())


def _write_sheets(path: Path, folder: Path) -> list[str]:
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names: list[str] = []
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if sheet.start:
            with (folder / f"sheet{len(names)}").open("w", encoding="utf-8", newline="") as text:
                rows = ([_text(cell) for cell in row] for row in sheet.iter_rows())
                csv.writer(text, delimiter="\t").writerows(rows)
            names.append(name)
    return names


if __name__ == "__main__":
    with suppress(ValueError):  # the limit is lower already
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_MAX_BYTES, MEMORY_MAX_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    print(json.dumps(_write_sheets(Path(sys.argv[1]), Path(sys.argv[2]))))
