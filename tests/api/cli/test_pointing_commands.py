import json
import re

import pytest
from typer.testing import CliRunner

from api.cli.app import app
from api.config.tables import Config
from sim.world.as_built import as_built
from tests.tracker.pointing.support import KUALA_LUMPUR, sightings, sun_day, true_p95_deg
from tracker.pointing.records import ErrorSample, Setup
from tracker.pointing.store import PointingStore
from tracker.settings.file import from_table
from tracker.settings.pointing import Terms

MOUNT, DAY = as_built(2), sun_day(KUALA_LUMPUR, 3, 20, 600)


@pytest.fixture
def store(tmp_path):
    setup = Setup.of(from_table(Config, {"profile": "nipc"}))
    store = PointingStore.start(tmp_path / "state #1?", setup, Terms())
    store.add_sightings(sightings(MOUNT, DAY))
    store.add_errors(
        [
            *(ErrorSample(t, t / 1000, 4.0, 250.1, "truth") for t in range(101)),
            ErrorSample(200, 0.3, 4.1, 900, "truth"),
            ErrorSample(201, 5.0, 1.0, 250, "truth"),
            ErrorSample(202, 0.4, None, 900, "truth"),
            ErrorSample(203, 0.5, 1.0, None, "truth"),
            ErrorSample(200, 0.007, 1.0, 900, "sensor"),
        ]
    )
    return store


@pytest.fixture
def sunward(store):
    def run(command, *options, code=0):
        arguments = [command, "--state-dir", store.path.parent, *options]
        result = CliRunner().invoke(app, list(map(str, arguments)))
        assert result.exit_code == code, result.output
        if code:
            return result.stderr
        return json.loads(result.stdout) if "--json" in options else result.stdout

    return run


def test_dry_run_then_calibrate_then_no_better_then_restore(store, sunward):
    assert "dry run" in sunward("calibrate", "--dry-run")
    assert store.active_number() == 0
    assert sunward("calibrate", "--json")["activated"]
    assert true_p95_deg(MOUNT, store.active().terms, DAY) < 0.01
    assert "no better" in sunward("calibrate")
    assert re.search(r"1 +active", sunward("calibrate", "--list"))
    listed = sunward("calibrate", "--restore", 0, "--json")
    assert [model["number"] for model in listed["models"]] == [0, 1]
    assert store.active().terms == Terms()


def test_the_settings_name_the_folder_and_must_match_its_records(tmp_path, store, sunward):
    config = tmp_path / "sunward.toml"
    text = 'profile = "nipc"\n[storage]\nstate_dir = "state #1?"\n'
    config.write_text(text + "[azimuth.encoder]\nzero_deg = 1.0\n")
    assert "holds nothing for" in sunward("calibrate", "--config", config, code=2)
    config.write_text(text)
    assert CliRunner().invoke(app, ["calibrate", "--config", str(config)]).exit_code == 0
    assert store.active_number() == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("calibrate", "--since", "2028-01-01T00:00Z"), "Too few sightings: 0"),
        (("calibrate", "--restore", 10**30), "no model"),
        (("calibrate", "--restore", 0, "--dry-run"), "neither"),
        (("report", "--since", "2027-01-01"), "offset"),
        (("report", "--since", "2027-01-01T00:00Z"), "no pointing errors for that time"),
        (("report", "--since", "2027-01-01T00:00Z", "--until", "2026-01-01T00:00Z"), "before"),
    ],
)
def test_bad_input_is_named(sunward, arguments, cause):
    assert cause in sunward(*arguments, code=2)


@pytest.mark.parametrize("command", ["calibrate", "report"])
def test_a_damaged_or_missing_file_is_named_and_not_replaced(store, sunward, command):
    store.path.write_text("damaged")
    assert "is damaged" in sunward(command, code=2)
    assert store.path.read_text() == "damaged"
    store.path.unlink()
    assert "holds no pointing.sqlite" in sunward(command, code=2)
    assert not store.path.exists()


def test_the_report_splits_by_source_wind_and_dni(sunward):
    sources = sunward("report", "--json")["sources"]
    truth = sources["truth"]
    assert truth["low_wind"] == pytest.approx(
        {"samples": 101, "median_deg": 0.05, "p95_deg": 0.095}
    )
    medians = [truth[name]["median_deg"] for name in ("high_wind", "unknown_wind", "unknown_dni")]
    assert medians == [0.3, 0.4, 0.5]
    assert (truth["all"]["samples"], truth["dim_samples"]) == (103, 1)
    assert sources["sensor"]["all"]["p95_deg"] == 0.007
    assert sources["sensor"]["high_wind"] == {"samples": 0, "median_deg": None, "p95_deg": None}
    window = ("--since", "1970-01-01T00:00:10Z", "--until", "1970-01-01T00:00:20Z")
    assert sunward("report", "--json", *window)["sources"]["truth"]["all"]["samples"] == 10


def test_text_and_page_name_the_origin_and_the_page_needs_no_network(tmp_path, store, sunward):
    file = tmp_path / "report.html"
    text = sunward("report", "--html", file)
    page = file.read_text(encoding="utf-8")
    for words in ("in the style of IEC 62817", "s truth", "from the sun sensor", "0.0950°"):
        assert words in text
        assert words in page
    assert "plotly.js v" in page
    assert not re.search(r"<script[^>]* src=", page)
    assert "overwrite" in sunward("report", "--html", store.path, code=2)
    assert "cannot be written" in sunward("report", "--html", tmp_path, code=2)
