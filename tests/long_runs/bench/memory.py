"""Memory over days of one unbroken simulation, with history and sightings on the disk."""

import gc
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pvlib

from sim.runs.simulation import Simulation
from sim.weather.files import read_weather
from sim.world.as_built import as_built
from tests.long_runs.bench.figure import Figure
from tests.long_runs.bench.processes import resident_mb
from tests.support import settings_with, utc_s
from tracker.history.recorder import HistoryRecorder
from tracker.history.rows import DAY_S
from tracker.pointing.database import FILE_NAME as POINTING_FILE
from tracker.settings.history import HistorySettings

WEATHER = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
START = "2027-03-01T00:00-05:00"
# Room for caches and bounded queues to fill. One object kept each minute for a month is 42,000.
GROWTH_MAX_MB = 5
GROWTH_MAX_BLOCKS = 20_000


def count(path, table):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def measure(days):
    """Return the figures.

    Growth counts from the end of the first day, by when every part has been used.
    """
    weather, start_s, midnights = read_weather(WEATHER), utc_s(START), []
    settings = settings_with(site=weather.site.model_dump())
    sky = weather.for_run(settings.site, start_s, start_s + days * DAY_S)
    with tempfile.TemporaryDirectory() as folder:
        state_dir = Path(folder)
        sim = Simulation(settings, sky, start_s, state_dir=state_dir, built=as_built(0))
        with HistoryRecorder(state_dir, HistorySettings(), background=False) as recorder:

            def after_tick():
                recorder.record(sim.controller)

            for day in range(1, days + 1):
                sim.run_until(day * DAY_S, after_tick)
                assert not recorder.problem, recorder.problem
                gc.collect()
                midnights.append((resident_mb(os.getpid()), sys.getallocatedblocks()))
        minutes = count(recorder.path, "every_1_min")
        sightings = count(state_dir / POINTING_FILE, "sightings")
    growth_mb, growth_blocks = (max(each[1:]) - each[0] for each in zip(*midnights, strict=True))
    return [
        Figure("Memory after the first day", midnights[0][0], "MB"),
        Figure(f"Its growth up to day {days}", growth_mb, "MB", at_most=GROWTH_MAX_MB),
        Figure("Growth of Python's heap", growth_blocks, "blocks", at_most=GROWTH_MAX_BLOCKS),
        Figure("History recorded", minutes, "minutes", at_least=days * DAY_S // 60),
        Figure("Sightings recorded", sightings, at_least=days),
    ]
