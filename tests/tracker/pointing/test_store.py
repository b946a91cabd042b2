import json
import math
import sqlite3
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from sim.world.as_built import as_built
from tests.tracker.pointing.support import (
    KUALA_LUMPUR,
    LAS_VEGAS,
    new_store,
    shifted,
    sightings,
    store_with_model,
    sun_day,
)
from tracker.pointing import store as store_module
from tracker.pointing.calibration import calibrate
from tracker.pointing.records import ErrorSample, PointingError
from tracker.pointing.store import PointingStore
from tracker.settings.pointing import Terms

SEEN = sightings(as_built(0), sun_day(LAS_VEGAS, 6, 21, 600))
# Dies after overwriting pages of the file itself, half-way through a transaction.
KILLED_WRITER = """
import os, sys, pathlib
from tracker.pointing.database import transaction
with transaction(pathlib.Path(sys.argv[1]), write=True) as db:
    db.execute("PRAGMA cache_size = 1")
    db.execute("DELETE FROM models")
    db.executemany("INSERT INTO errors VALUES (1, ?, 0, 0, 0, '')", zip(range(20000)))
    os.kill(os.getpid(), 9)
"""


@pytest.fixture
def store(tmp_path):
    store = new_store(tmp_path)
    store.add_sightings(SEEN)
    calibrate(store, 1.0)
    return store


def run_sql(store, statement):
    with closing(sqlite3.connect(store.path)) as db, db:
        db.execute(statement)


def test_a_daemon_sees_what_a_command_restores(tmp_path, store):
    command = PointingStore.existing(tmp_path)
    assert command.sightings() == SEEN
    for number in (0, 1):
        model = command.restore(number)
        assert (store.active_number(), store.active()) == (number, model)


def test_a_fit_does_not_overrule_a_restore_made_meanwhile(store):
    model = store.active()
    store.restore(0)
    with pytest.raises(PointingError, match="changed during the fit"):
        store.add_model(model.terms, model.report, 2.0, replacing=1)


def test_writers_in_several_threads_lose_nothing(tmp_path):
    store = new_store(tmp_path)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(store.add_sightings, [SEEN[i::8] for i in range(8)]))
    assert store.sightings() == SEEN


def test_a_kill_in_mid_write_loses_no_model(tmp_path, store):
    model, before = store.active(), store.path.read_bytes()
    killed = subprocess.run([sys.executable, "-c", KILLED_WRITER, store.path], check=False)
    assert killed.returncode == -9
    assert store.path.read_bytes() != before
    again = new_store(tmp_path)
    assert (again.active(), again.errors(), again.notes) == (model, [], ())


@pytest.mark.parametrize("change", [{"site": KUALA_LUMPUR}, {"zero_deg": 1.0}])
def test_another_site_or_zero_starts_afresh_and_keeps_the_old(tmp_path, store, change):
    other = new_store(tmp_path, **change)
    assert (other.sightings(), other.active_number()) == ([], 0)
    assert "not used" in other.notes[0]
    assert PointingStore.existing(tmp_path).setup == other.setup
    with pytest.raises(PointingError, match="no model 1"):
        other.restore(1)
    better_fix = LAS_VEGAS.model_copy(update={"latitude_deg": 36.1104})
    assert new_store(tmp_path, better_fix).active() == store.active()


def test_typed_terms_are_model_zero(tmp_path, store):
    assert new_store(tmp_path, base_zeta_deg=-0.3).restore(0).terms.base_zeta_deg == -0.3


@pytest.mark.parametrize(
    ("damage", "active"),
    [
        (lambda data: b"not a database" * 100, 0),
        (lambda data: data[:5000], 0),
        (lambda data: data.replace(b'"base_phi_deg":0.0', b'"base_phi_deg":9.0'), 0),
        (lambda data: data[:-4096] + b"\xff" * 4096, 1),
    ],
)
def test_a_damaged_file_is_reported_and_kept(tmp_path, store, damage, active):
    damaged = damage(store.path.read_bytes())
    store.path.write_bytes(damaged)
    with pytest.raises(PointingError, match="is damaged"):
        PointingStore.existing(tmp_path).active()
    again = new_store(tmp_path)
    assert "is damaged" in again.notes[0]
    assert (tmp_path / "pointing.damaged-1.sqlite").read_bytes() == damaged
    assert again.active().number == active
    again.add_sightings(SEEN)
    assert again.sightings() == SEEN


def test_a_newer_format_is_left_alone(tmp_path, store):
    run_sql(store, "PRAGMA user_version = 2")
    before = store.path.read_bytes()
    with pytest.raises(PointingError, match="format 2"):
        new_store(tmp_path)
    assert store.path.read_bytes() == before


def test_thinning_keeps_every_season_and_hour(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "SIGHTINGS_MAX", 600)
    store, day_s = new_store(tmp_path), 86400
    winter = [s._replace(utc_s=s.utc_s - 180 * day_s) for s in SEEN]
    store.add_sightings(winter)
    for day in range(12):
        store.add_sightings([s._replace(utc_s=s.utc_s + day * day_s) for s in SEEN])
    kept = store.sightings()
    assert len(kept) <= 600
    hours = Counter(s.utc_s // 3600 for s in kept)
    assert all(hours[s.utc_s // 3600] for s in winter)


def test_errors_are_bounded_and_unknown_values_are_not_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "ERRORS_MAX", 10)
    store = new_store(tmp_path)
    store.add_errors([ErrorSample(t, 0.01, math.nan, 800, "truth") for t in range(25)])
    store.add_errors([ErrorSample(30, math.nan, 2, 800, "truth")])
    store.add_sightings([shifted(SEEN[0], math.nan)])
    assert store.errors() == [ErrorSample(t, 0.01, None, 800, "truth") for t in range(15, 25)]
    assert store.sightings() == []


def test_a_version_1_file_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "pointing.sqlite")) as db:
        db.executescript(Path(__file__).with_name("pointing-v1.sql").read_text())
    store = new_store(tmp_path, base_phi_deg=-0.1)
    assert store.notes == ()
    assert store.active().terms.azimuth_zero_deg == pytest.approx(0.99251, abs=1e-5)
    assert store.active().report.sightings == {"sensor": 11}
    assert len(store.sightings()) == 11
    assert store.sightings()[0].encoders == pytest.approx((79.06613, 24.92503))
    assert store.errors() == [(1813600000.0, 0.004, None, 900.0, "sensor")]


def test_the_sites_name_and_zone_are_not_stored_as_the_first_release_refuses_them(tmp_path):
    named = LAS_VEGAS.model_copy(update={"name": "Roof", "time_zone": "America/Los_Angeles"})
    store = new_store(tmp_path, named)
    with closing(sqlite3.connect(store.path)) as db:
        (text,) = db.execute("SELECT setup FROM setups").fetchone()
    assert set(json.loads(text)["site"]) == {
        "latitude_deg",
        "longitude_deg",
        "altitude_m",
        "air_temp_c",
    }
    assert new_store(tmp_path).setup_id == store.setup_id


def test_later_terms_are_kept_where_the_first_release_does_not_look(tmp_path):
    store = new_store(tmp_path, sag_deg=0.1, elevation_twice_cos_deg=0.2)
    assert store.model(0).terms == Terms(sag_deg=0.1, elevation_twice_cos_deg=0.2)
    store_with_model(tmp_path, store.setup, sag_deg=0.3, azimuth_twice_sin_deg=0.4)
    assert store.active().terms == Terms(sag_deg=0.3, azimuth_twice_sin_deg=0.4)
    with closing(sqlite3.connect(store.path)) as db:
        typed, model = db.execute("SELECT typed_terms, model FROM setups, models").fetchone()
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
    released = (Path(__file__).parent / "pointing-v1.sql").read_text()
    for name in (*json.loads(typed), *json.loads(model)["terms"]):
        assert f'"{name}"' in released
