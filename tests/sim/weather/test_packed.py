"""Archives, workbooks, and the limits on any file."""

import gzip
import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from sim.weather.conditions import WeatherError
from sim.weather.formats import json_text, table
from tests.sim.weather.day import KWH_M2, Day, case, found_in, workbook

DAY = Day()
TEXT = case("nasa_power.csv")
ROWS = [
    ["Date", "Time (UTC)", "DNI"],
    *([at.date(), at.time(), dni] for at, dni in DAY.rows("instant")),
]


def zipped(files):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


PACKED = {
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped({"a/": "", "a/w.csv": TEXT, "__MACOSX/a/._w.csv": "x"}),
}


@pytest.mark.parametrize("kind", PACKED)
def test_an_archive_has_the_same_limit_once_unpacked(read, monkeypatch, kind):
    monkeypatch.setattr(table, "MAX_BYTES", len(TEXT) + 1)
    assert found_in(read(PACKED[kind])) == found_in(read(TEXT))
    monkeypatch.setattr(table, "MAX_BYTES", len(TEXT) - 1)
    with pytest.raises(WeatherError, match=r"larger than the limit .* once unpacked"):
        read(PACKED[kind])


def test_the_epw_is_taken_from_among_its_reports(read):
    assert read(zipped({"a.stat": "x", "a.epw": case("pvgis_offset.epw")})).format == "PVGIS EPW"


def test_a_workbook_gives_the_sheet_that_has_weather(read):
    found = found_in(read(workbook(About=[["Date", "today"]], Data=ROWS)))
    assert found[:2] == (pytest.approx(KWH_M2, rel=0.006), pytest.approx(DAY.noon_s, abs=60))


def test_one_of_several_sheets_must_be_chosen(read):
    content = workbook(Roof=ROWS, Model=[line.split(",") for line in TEXT.splitlines()])
    with pytest.raises(WeatherError, match=r"'Roof', 'Model' all have weather.*--weather-sheet"):
        read(content)
    assert found_in(read(content, sheet="Model")) == found_in(read(TEXT))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "holds 2 files"),
        (gzip.compress(PACKED["zip"]), "archive inside an archive"),
        (PACKED["gzip"][:-20], "nor a whole archive"),
        (zipped({"xl/workbook.xml": "<"}), "cannot be read as a workbook"),
        (TEXT.encode("utf-16-be"), "--weather-encoding utf-16-be"),
        (b"%PDF\0\0\1", "only workbooks, ZIP and gzip"),
        ("(" * 100_000, "line 1 is longer than the limit of 50000"),
        ("[" * 100_000, "nested deeper than the limit of 16"),
        ("[" * 17 + "]" * 17, "nested deeper than the limit of 16"),
        ("[" * 16 + "]" * 16, "not hourly weather"),
        (f"{TEXT}#{'(' * 50_000}\n", "line 35 is longer than the limit"),
    ],
    # Not the content, for a packed file holds the time at which it was made.
    ids=lambda value: ascii(value[:12]) if isinstance(value, str) else "packed",
)
def test_a_refusal_is_one_line(read, content, cause):
    with pytest.raises(WeatherError, match=f"^.*{cause}.*$"):
        read(content)


def test_running_out_of_memory_is_one_line(read, monkeypatch):
    monkeypatch.setattr(table.Table, "cells", lambda *_: bytearray(2**60))
    with pytest.raises(WeatherError, match="does not fit in memory"):
        read(TEXT)


def test_a_line_at_the_limit_is_read(read):
    assert found_in(read(f"{'(' * 50_000}\n{TEXT}")) == found_in(read(TEXT))


def test_json_has_a_limit_of_its_own(read, monkeypatch):
    text = DAY.open_meteo_json()
    monkeypatch.setattr(json_text, "MAX_CHARACTERS", len(text))
    assert read(text).format == "Open-Meteo"
    with pytest.raises(WeatherError, match="MB for JSON"):
        read(text + " ")
