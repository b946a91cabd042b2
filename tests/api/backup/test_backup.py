"""`sunward backup` and `restore`."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from api.config.tables import Config
from api.daemon import lock
from api.daemon.lock import sole_controller
from safety.latch import Trip
from sim.runs.state_folder import StateFolder
from tests.support import Story
from tracker.energy import database as energy
from tracker.history.database import open_for_writing
from tracker.pointing.records import Setup
from tracker.pointing.store import PointingStore
from tracker.settings.file import from_file
from tracker.settings.history import HistorySettings
from tracker.storage.measured import store_measured
from tracker.storage.memory import Memory, decode, encode

SETTINGS = '# Jo\'s café\nprofile = "nipc"\nstorage.state_dir = "state"\n'
DATABASES = ("energy.sqlite", "history.sqlite", "pointing.sqlite")


@pytest.fixture(scope="module")
def lived_in(tmp_path_factory):
    """The folder of a dish that has tracked, and then tripped."""
    folder = tmp_path_factory.mktemp("dish")
    (folder / "sunward.toml").write_text(SETTINGS, encoding="utf-8")
    state = folder / "state"
    story = Story(axes_deg="beside the sun", state_dir=state, faults=["pump-stop@100"])
    with StateFolder(story.sim, state, HistorySettings()) as records:
        story.sim.run_until(110, records.record)
    (state / "state.json").write_bytes(story.sim.bench.card.stored)
    with energy.writing(state / "energy.sqlite") as db:
        energy.add(db, {"2027-03-01": energy.Gain(5e6)}, 0.0)
    store_measured(state, pulses_s=9000)
    for name in ("token", "running", "history.damaged-1.sqlite"):
        (state / name).write_text("hush")
    return folder


@pytest.fixture
def dish(lived_in, tmp_path):
    return shutil.copytree(lived_in, tmp_path / "dish")


@pytest.fixture
def saved(sunward, dish, tmp_path):
    return Path(sunward(f"backup {tmp_path} --config {dish}/sunward.toml --json").json["file"])


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return [*db.iterdump(), db.execute("PRAGMA user_version").fetchone()]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def memory_of(folder):
    return decode((folder / "state/state.json").read_bytes())


def test_an_empty_folder_gets_the_same_calibration_trips_and_history(sunward, dish, saved):
    new = dish.with_name("new")
    assert sunward(f"restore {saved} --config {new}/sunward.toml --json").json["replaced"] == []
    for name in DATABASES:
        assert dump(new / "state" / name) == dump(dish / "state" / name)
    assert "flow-low" in str(dump(new / "state/history.sqlite"))
    setup = Setup.of(from_file(Config, new / "sunward.toml"))
    assert PointingStore.existing(new / "state", setup).sightings()
    for name in ("sunward.toml", "state/measured.json"):
        assert (new / name).read_bytes() == (dish / name).read_bytes()
    was, now = memory_of(dish), memory_of(new)
    assert ([trip.name for trip in now.trips], now.trips) == (["flow-low"], was.trips)
    assert (was.wish, was.azimuth_deg is None) == ("track", False)
    assert (now.wish, now.azimuth_deg, now.elevation_deg, now.clock) == ("park", None, None, None)
    assert {p.name for p in (new / "state").iterdir()} == {
        *DATABASES,
        "state.json",
        "measured.json",
    }


def test_a_trial_restore_does_not_reach_the_state_of_the_real_dish(sunward, dish):
    config, file = dish / "sunward.toml", dish.with_name("dish.zip")
    config.write_text(f'profile = "nipc"\nstorage.state_dir = "{dish}/state"\n')
    assert sunward(f"backup {file} --config {config}").code == 0
    before, trial = contents(dish), dish.with_name("trial")
    refused = sunward(f"restore {file} --config {trial}/sunward.toml")
    assert (refused.code, "--state-dir" in refused.err) == (2, True)
    assert sunward(f"restore {file} --config {trial}/sunward.toml --state-dir {trial}").code == 0
    assert contents(dish) == before


def test_it_is_private_holds_no_token_and_overwrites_nothing(sunward, dish, saved):
    with zipfile.ZipFile(saved) as zipped:
        assert not any(b"hush" in zipped.read(name) for name in zipped.namelist())
    assert saved.stat().st_mode & 0o077 == 0
    assert "exists" in sunward(f"backup {saved} --config {dish}/sunward.toml").err


def test_beside_a_running_controller_a_backup_is_whole_and_a_restore_is_refused(
    sunward, dish, monkeypatch
):
    monkeypatch.setattr(lock, "TRIES", 1)
    file, state = dish.with_name("live.zip"), dish / "state"
    with sole_controller(state), closing(open_for_writing(state / "history.sqlite")) as db:
        db.execute("INSERT INTO events VALUES (NULL, '', 'note', 'only in the log')")
        db.execute("BEGIN IMMEDIATE")
        db.execute("INSERT INTO events VALUES (NULL, '', 'note', 'half written')")
        assert sunward(f"backup {file} --config {dish}/sunward.toml").code == 0
        refused = sunward(f"restore {file} --config {dish}/sunward.toml")
    assert (refused.code, "Stop it first" in refused.err) == (2, True)
    other = dish.with_name("other state")
    sunward(f"restore {file} --config {dish}/new.toml --state-dir '{other}'")
    history = str(dump(other / "history.sqlite"))
    assert ("only in the log" in history, "half written" in history) == (True, False)
    assert from_file(Config, dish / "new.toml").storage.state_dir == str(other)


def test_a_restore_keeps_what_it_replaces_and_clears_no_trip(sunward, dish, saved):
    (dish / "sunward.toml").write_text("not [ settings")
    (dish / "state/history.sqlite-wal").write_text("of the old file")
    stop = Trip("operator-stop", "Someone is working on it.", 1.0)
    (dish / "state/state.json").write_bytes(encode(Memory(wish="track", trips=(stop,))))
    before = contents(dish)
    result = sunward(f"restore {saved} --config {dish}/sunward.toml --json").json
    assert set(before.values()) <= set(contents(dish).values())
    assert (dish / "sunward.toml.1.bak").read_text() == "not [ settings"
    assert not (dish / "state/history.sqlite-wal").exists()
    assert (dish / "state/token").read_text() == "hush"
    assert result["trips"] == [trip.name for trip in memory_of(dish).trips]
    assert result["trips"] == ["flow-low", "operator-stop"]


def test_a_restore_that_fails_half_way_is_undone(sunward, dish, saved, monkeypatch):
    before, rename = contents(dish), Path.rename

    def failing(path, target):
        if path.parent.name.startswith(".sunward-") and path.name == "sunward.toml":
            raise OSError(5, "Input/output error")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    assert "Input/output error" in sunward(f"restore {saved} --config {dish}/sunward.toml").err
    assert contents(dish) == before


def test_a_damaged_file_is_named_and_a_lost_state_is_never_all_clear(sunward, dish):
    file, new = dish.with_name("some.zip"), dish.with_name("new")
    for name in ("state.json", "history.sqlite"):
        (dish / "state" / name).write_text("worn out " * 100)
    result = sunward(f"backup {file} --config {dish}/sunward.toml --json")
    assert (result.code, json.loads(result.out)["damaged"]) == (1, ["history.sqlite", "state.json"])
    assert sunward(f"restore {file} --config {new}/s.toml --json").json["trips"] == ["memory-lost"]
    assert dump(new / "state/pointing.sqlite") == dump(dish / "state/pointing.sqlite")


def repacked(name, change):
    """`change` gives the new bytes of one member, or None to leave it out."""

    def spoil(path):
        with zipfile.ZipFile(path) as zipped:
            members = {each: zipped.read(each) for each in zipped.namelist()}
        members[name] = change(members[name])
        with zipfile.ZipFile(path, "w") as zipped:
            for each, data in members.items():
                if data is not None:
                    zipped.writestr(each, data)

    return spoil


def flipped(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (Path.unlink, "cannot be read"),
        (lambda path: path.write_text(SETTINGS), "is not a Sunward backup"),
        (lambda path: path.write_bytes(path.read_bytes()[:-200]), "cut short"),
        (flipped, "is damaged"),
        (repacked("sunward-backup.json", lambda _: None), "is not a Sunward backup"),
        (repacked("sunward-backup.json", lambda _: b'{"version": 2}'), "later release"),
        (repacked("sunward-backup.json", lambda _: b"[]"), "is damaged"),
        (repacked("sunward-backup.json", lambda d: d.replace(b'"state', b'"../state')), "damaged"),
        (repacked("state/history.sqlite", lambda _: None), "is damaged"),
        (repacked("state/history.sqlite", lambda data: data[:5000]), "history.sqlite that cannot"),
        (repacked("state/energy.sqlite", lambda d: d[:63] + b"\x09" + d[64:]), "later release"),
        (repacked("state/state.json", lambda data: data.replace(b"track", b"park")), "checksum"),
        (repacked("sunward.toml", lambda data: data + b"[limts]"), "did you mean limits"),
    ],
)
def test_a_damaged_or_foreign_backup_is_refused_and_changes_nothing(
    sunward, dish, saved, spoil, words
):
    spoil(saved)
    before = contents(dish)
    result = sunward(f"restore {saved} --config {dish}/sunward.toml")
    assert (result.code, contents(dish)) == (2, before)
    assert words in result.err
