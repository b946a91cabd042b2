"""`sunward simulate` over days: long ticks, upsets, and what the summary says of them."""

import pytest

MORNING = "--start 2027-03-01T10:00+08:00"


@pytest.fixture
def recovering(tmp_path):
    (tmp_path / "dish.toml").write_text('profile = "nipc"\nrecovery.enabled = true\n')
    return f"--config {tmp_path}/dish.toml"


def test_long_ticks_change_neither_the_trips_nor_the_energy(sunward, recovering):
    line = f"simulate {recovering} {MORNING} --hours 0.25 --fault pump-stop@400.3+10 --json"
    full, fast = sunward(line).json, sunward(f"{line} --fast").json
    assert [trip["name"] for trip in fast["trips"]] == ["flow-low"]
    assert fast["trips"][0]["elapsed_s"] == pytest.approx(full["trips"][0]["elapsed_s"], abs=0.11)
    assert fast["electric_kwh"] == pytest.approx(full["electric_kwh"], rel=0.003)
    assert fast["peak_cell_temp_c"] == pytest.approx(full["peak_cell_temp_c"], abs=0.5)
    assert sum(fast["state_seconds"].values()) == 900


def test_the_summary_says_what_was_lost_and_when_a_person_was_needed(sunward):
    line = f"simulate {MORNING} --days 0.125 --fast --fault temp-open@5400+4"
    found = sunward(f"{line} --json").json
    assert found["availability"] == pytest.approx(0.49, abs=0.02)
    assert found["hours_lost"]["cell-sensor"] == pytest.approx(1.5, abs=0.01)
    assert [each["name"] for each in found["person_needed"]] == ["cell-sensor"]
    assert found["site"]["latitude_deg"] == pytest.approx(3.217, abs=0.001)
    assert "recovery.enabled = true" in sunward(line).out


def test_a_wind_stow_and_the_night_cost_no_availability(sunward):
    line = "simulate --start 2027-03-01T17:00+08:00 --hours 3 --fast --fault gust=20@1800+10 --json"
    assert sunward(line).json["availability"] > 0.97


def test_upsets_come_from_the_seed(sunward, recovering):
    line = f"simulate {recovering} {MORNING} --hours 1 --fast --upsets-per-day 72 --json --seed"
    one, again, other = (sunward(f"{line} {seed}").json["trips"] for seed in (1, 1, 2))
    assert one == again != other


def test_frost_shows_among_the_warnings(sunward, tmp_path):
    rows = "".join(f"2027-03-01T0{hour}:00+08:00,0,-10,1\n" for hour in range(4))
    (tmp_path / "cold.csv").write_text(f"time,dni,temp_air,wind_speed\n{rows}")
    line = f"simulate --weather {tmp_path}/cold.csv --start 2027-03-01T01:00+08:00 --fast --json"
    assert [warning["name"] for warning in sunward(line).json["warnings"]] == ["freeze"]


def test_a_trip_that_a_late_ups_explains_is_only_a_warning(sunward):
    faults = "--fault pump-stop@100+30 --fault mains-loss@101.5+28.5"
    found = sunward(f"simulate {MORNING} --hours 0.04 --fast {faults} --json").json
    assert ([trip["name"] for trip in found["trips"]], found["person_needed"]) == (
        ["mains-lost"],
        [],
    )
    assert found["warnings"][0]["message"].startswith("Withdrawn: Coolant flow")


def test_it_says_why_a_dish_with_unsafe_settings_waits(sunward, tmp_path):
    (tmp_path / "warm.toml").write_text('profile = "dish"\nplant.inlet_c = 45\n')
    line = f"simulate --config {tmp_path}/warm.toml --start 2027-06-21T09:00-08:00 --fast --json"
    found = sunward(f"{line} --fault restart@600+5").json
    assert next(iter(found["hours_lost"])) == "long-wait"
    assert "`sunward check` refuses" in found["notes"][0]


@pytest.mark.parametrize("options", ["--days 1 --hours 1", "--days 0", "--upsets-per-day -1"])
def test_a_bad_length_or_rate_is_refused(sunward, options):
    assert sunward(f"simulate {options}").code == 2


def test_the_summary_says_where_the_light_went_and_groups_many_trips(sunward):
    faults = " ".join(f"--fault mains-loss@{200 + 100 * n}+2" for n in range(9))
    line = f"simulate --hours 0.34 --fast --mount as-built --no-sun-sensor {faults}"
    found, said = sunward(f"{line} --json").json, " ".join(sunward(line).out.split())
    assert sum(found["light_lost"].values()) == pytest.approx(1 - found["availability"], abs=1e-3)
    assert "mains-lost: The UPS reports" in said
    assert "beside the cells. A sun sensor" in said
    assert (said.count("mains-lost, 9 times, first at 200."), "300.2 s" in said) == (1, False)
