"""A small file of each kind that was once misread or refused, through the commands."""

import re

import pytest
from pvlib import iotools

from tests.sim.weather.day import CASES, SITE, case, found_in, noon_s

HERE = "--lat 31.5 --lon 9.5"
LOGGER = f"{HERE} --weather-utc-offset 1"


@pytest.fixture
def energy(sunward):
    def run(name, options=""):
        return sunward(
            f"yield --profile microchannel --weather {CASES / name} {options} --json"
        ).json

    return run


@pytest.mark.parametrize(
    ("name", "options", "source", "convention", "zone"),
    [
        ("openmeteo_hour_ending.csv", "", "Open-Meteo", "end", "UTC+01:00"),
        ("toa5.dat", LOGGER, "TOA5", "end", "UTC+01:00"),
        ("nasa_power.csv", "", "NASA POWER", "start", "UTC"),
        ("split_time_columns.csv", LOGGER, "plain table", "instant", "UTC+01:00"),
        ("solaranywhere_tmy3.csv", "", "TMY3", "end", "UTC+01:00"),
        ("epw_dni_stuck_after_sunset.epw", "", "EPW", "end", "UTC+01:00"),
    ],
)
def test_the_same_day_gives_what_the_control_gives(energy, name, options, source, convention, zone):
    found, control = energy(name, options), energy("control.csv", "--weather-utc-offset 1")
    assert found["dni_kwh_m2"] == control["dni_kwh_m2"] == 9.43
    assert found["electric_kwh"] == pytest.approx(control["electric_kwh"], rel=0.003)
    assert (found["site"]["latitude_deg"], found["site"]["longitude_deg"]) == (31.5, 9.5)
    how = found["weather"]
    assert (how["format"], how["time_convention"], how["time_zone"]) == (source, convention, zone)
    assert ["sticks" in note for note in found["notes"]] == [True] * ("stuck" in name)


@pytest.mark.parametrize(
    ("name", "longitude_deg", "kwh_m2"),
    [
        ("cams_30min.csv", 9.5, 9.455),
        ("pvgis_tmy.csv", 9.5, 9.51),
        ("pvgis_offset.epw", 9.5, 9.51),
        ("sam_half_minutes.csv", 9.5, 9.4225),
        ("midc_short_header.txt", -95.5, 9.44),
        ("srml.txt", -110.5, 9.44),
        ("solrad.dat", -5.5, 9.44),
    ],
)
def test_the_energy_is_right_and_centred_on_noon(read, name, longitude_deg, kwh_m2):
    site, file = SITE.model_copy(update={"longitude_deg": longitude_deg}), read(case(name))
    found = found_in(file, site)
    assert found.kwh_m2 == pytest.approx(kwh_m2)
    assert found.centre_s == pytest.approx(noon_s(site, "2023-04-15"), abs=300)
    assert [note for note in file.notes if not note.startswith("No values")] == []


@pytest.mark.parametrize(
    ("name", "reader", "column", "middle_s"),
    [
        ("solrad.dat", iotools.read_solrad, "dni", -1800),
        ("srml.txt", iotools.read_srml, "dni_0", 1800),
    ],
)
def test_pvlib_reads_the_same_values_at_the_same_times(read, name, reader, column, middle_s):
    data, file = reader(CASES / name), read(case(name))
    dni = (data[0] if isinstance(data, tuple) else data)[column]
    times_s = [time.timestamp() + middle_s for time in dni.index]
    site = file.site or SITE.model_copy(update={"longitude_deg": -110.5})
    weather = file.for_run(site, times_s[0], times_s[-1])
    assert [weather.at(time_s).dni_w_m2 for time_s in times_s] == list(dni)


def test_the_site_comes_from_the_header(energy):
    found = energy("openmeteo_southern.csv")
    assert (found["site"]["latitude_deg"], found["site"]["longitude_deg"]) == (-30.5, 116.5)
    assert (found["dni_kwh_m2"], round(found["tracking_hours"], 1)) == (6.52, 9.2)


def test_falling_back_on_the_settings_site_gets_a_note(sunward, tmp_path):
    (config := tmp_path / "s.toml").write_text(
        'profile = "NIPC"\n[site]\nlatitude_deg = 31.5\nlongitude_deg = 9.5\n'
    )
    result = sunward(f"yield --config {config} --weather {CASES}/toa5.dat --weather-utc-offset 1")
    assert re.search("gives no site.*31.5° N, 9.5° E", result.err)
    assert "TOA5. Each row is the mean of the 60 min up to its time" in result.out


def test_an_outage_is_the_same_whether_rows_are_empty_or_deleted(energy):
    found = energy("outage_empty_cells.csv", HERE)
    assert found == energy("outage_rows_deleted.csv", HERE)
    assert (found["dni_kwh_m2"], found["gap_hours"]) == (9.41, 24)


def test_the_simulator_has_no_sun_in_an_outage_and_says_how_it_read_the_file(sunward, tmp_path):
    line = f"simulate --weather {CASES}/outage_empty_cells.csv {HERE} --hours 0.01 --json"
    found = sunward(f"{line} --start 2023-04-15T11:59:42+01:00 --trace {tmp_path}/t.csv").json
    assert (found["gap_hours"], found["weather"]["time_convention"]) == (0.005, "instant")
    header, *rows = (row.split(",") for row in (tmp_path / "t.csv").read_text().split())
    assert [round(float(rows[row][header.index("dni_w_m2")])) for row in (1, -1)] == [880, 0]
    assert "is in a gap" in sunward(f"{line} --start 2023-04-15T15:00+01:00").err
