"""Kills, power cuts, and a card that is full or damaged."""

import dataclasses
import errno
import os
import threading
from pathlib import Path

import pytest

from sim.runs.bench import Bench
from tests.support import Sky, Story
from tracker.storage.memory import decode
from tracker.storage.state_file import StateFile


def test_a_restart_on_sun_leaves_it_until_flow_is_proven_again():
    story = Story.tracking().restart().run(2.5)
    assert not story.lit
    story.reach("tracking")
    assert story.tripped == []


def test_a_latched_trip_survives_a_restart_and_cannot_be_reset_unseen():
    story = Story.tracking().fault("pump-stop").run(10).restart()
    assert not story.command("reset").accepted
    story.watch_afresh()
    assert story.mend().run(100).trips == ["flow-low"]
    assert story.lit_s == 0


@pytest.mark.parametrize(
    ("command", "state"),
    [(("park",), "parked"), (("stow",), "stowed"), (("off-sun",), "off_sun"),
     (("move", 200, 30), "manual"), (("stop",), "stopped")],
)  # fmt: skip
def test_the_operators_last_wish_survives_a_kill_in_mid_slew(command, state):
    story = Story.tracking()
    story.command(*command)
    assert story.run(3).restart().run(90).state == state
    assert set(story.tripped) <= {"operator-stop"}


def test_a_restart_with_no_encoders_escapes_from_the_remembered_angles():
    story = Story.tracking().fault("serial-unplug").restart().run(6)
    assert not story.lit
    assert story.run(90).axes_deg == pytest.approx((0, 3.2), abs=1.1)


def test_restarts_neither_believe_a_frozen_encoder_afresh_nor_add_up_errors():
    story = Story.tracking().fault("encoder-frozen").run(200)
    before_deg = story.axes_deg
    for _ in range(5):
        story.until(lambda: story.pulses == story.run(0.5).pulses, 10)
        story.restart().run(20)
    # The axes are tried again and again, by a move of 1.05°.
    assert story.axes_deg == pytest.approx(before_deg, abs=1.2)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data.replace(b'"track"', b'"stow"'),
        lambda data: b"[]",
    ],
    ids=["empty", "halved", "NULs", "altered", "other JSON"],
)
def test_damaged_state_means_unknown_and_is_kept(damage):
    story = Story.tracking().fault("restart").run(1)
    card = story.sim.bench.card
    card.stored = damaged = damage(card.stored)
    story.run(10).watch_afresh()
    assert card.damaged == damaged
    assert story.trips == ["memory-lost"]
    assert story.restart().run(200).trips == ["memory-lost"]
    assert story.axes_deg[1] == pytest.approx(story.settings.tracking.stow_elevation_deg, abs=0.3)
    assert story.lit_s == 0
    assert story.command("reset").accepted
    assert story.command("track").accepted
    story.reach("tracking")


def test_an_unknown_cable_turn_holds_the_azimuth_until_the_operator_gives_it():
    story = Story(axes_deg=(270, 30), limits={"wind_calm_s": 1})
    story.sim.bench.card.stored = b""
    story.run(60)
    assert "position-unknown" in story.trips
    assert story.world.azimuth.pulses == 0
    assert not story.command("reset").accepted
    assert not story.command("reset", 90).accepted
    assert story.command("reset", 250).accepted
    assert story.run(1).command("track").accepted
    story.reach("tracking")
    assert story.axes_deg[0] == pytest.approx(102.5, abs=1)


def test_tracking_writes_to_the_card_only_every_few_minutes():
    story = Story.tracking()
    writes = story.sim.bench.card.writes
    assert story.run(1200).sim.bench.card.writes - writes <= 6


@pytest.mark.parametrize("trouble", [errno.ENOSPC, errno.EROFS, "blocked"])
def test_a_failing_card_does_not_delay_an_overheat_trip(trouble, tmp_path, monkeypatch):
    release, tried = threading.Event(), threading.Event()

    def fsync(_):
        tried.set()
        if trouble == "blocked":
            release.wait(60)
        else:
            raise OSError(trouble, os.strerror(trouble))

    monkeypatch.setattr(os, "fsync", fsync)
    store, connect = StateFile(tmp_path), Bench.connect
    monkeypatch.setattr(
        Bench, "connect", lambda *its: dataclasses.replace(connect(*its), store=store)
    )
    try:
        story = Story.tracking(sky=Sky(1100, 42), tracking={"on_at_first_start": True})
        assert tried.wait(30)
        story.fault("fan-stop").until(lambda: story.trips, 1000)
        assert not story.run(2).lit
        assert story.world.peak_cell_c < 81
        while not store.problem:
            release.wait(0.05)
        assert story.run(0.2).status.warnings == ["storage"]
    finally:
        release.set()
        store.close()


def test_a_version_1_file_opens_whole():
    memory = decode((Path(__file__).parent / "state-v1.json").read_bytes())
    assert (memory.wish, memory.move_to_deg, memory.stalled) == ("move", (200, 30), ("azimuth",))
    assert [trip.name for trip in memory.trips] == ["azimuth-stall", "wind"]
    assert (memory.azimuth_deg, memory.elevation_deg, memory.clock.doubt_s) == (-80.5, 31.25, -60)
