"""What `sunward run` keeps in its state folder."""

import re
import threading
from contextlib import ExitStack

from api.cli.client_link import Link
from api.config.tables import Config
from api.daemon import run as daemon_module
from sim.world.as_built import IDEAL
from tests.tracker.history.support import stored_events, stored_rows
from tests.tracker.pointing.support import shifted, sightings, sun_day
from tests.waiting import until
from tests.whole_program.support import QUICK, Plant, status, until_logged
from tracker.pointing.calibration import calibrate
from tracker.pointing.records import Setup, Sighting
from tracker.pointing.store import PointingStore
from tracker.settings.file import from_file, from_table
from tracker.sky.geometry import Pose

SIGHTING = Sighting(1.8e9, Pose(120, 40), Pose(120.1, 40.1), "sensor")


def test_it_loads_the_model_and_keeps_marks_calibrations_and_history(
    tmp_path, sunward, monkeypatch
):
    monkeypatch.delenv("SUNWARD_TOKEN", raising=False)
    with ExitStack() as stack:
        plant = Plant(stack, tmp_path, QUICK)
        folder, settings = plant.state_file.parent, from_file(Config, plant.config)
        store = PointingStore.start(folder, Setup.of(settings), settings.pointing.terms)
        true = sightings(IDEAL, sun_day(settings.site, 3, 20, every_s=900))
        store.add_sightings([shifted(each, 0.03) for each in true])
        assert calibrate(store, 0).active.number == 1
        store.add_sightings(true)

        daemon = plant.start("run")
        until_logged(daemon, "state tracking")
        assert until(lambda: status(daemon))["pointing"]["model_id"] == 1
        url = re.search(r"http://\S+", daemon.log.read_text())[0]
        until(lambda: sunward(f"mark --config {plant.config} --url {url}").code == 0)
        until(lambda: any(each.source == "operator" for each in store.sightings()))
        assert Link(url, plant.config).ask("calibrate", {})["accepted"]
        until(lambda: status(daemon).get("pointing", {}).get("model_id") == 2)
        assert store.active().number == 2
        daemon.terminate()
        log = plant.finish(daemon, 0)

    assert (folder / "token").read_text().strip() not in log
    messages = [event.message for event in stored_events(folder)]
    assert (messages[0], messages[-1]) == (
        "The controller started.",
        "The controller was told to stop.",
    )
    assert any(message.startswith("mark accepted") for message in messages)
    assert "tracking" in {row["state"] for row in stored_rows(folder)}


def test_sightings_that_still_wait_are_written_at_the_end(tmp_path):
    with daemon_module._model_keeper(
        from_table(Config, {"profile": "nipc"}), tmp_path
    ) as model_keeper:
        model_keeper.add_sighting(SIGHTING)
    assert PointingStore.existing(tmp_path).sightings() == [SIGHTING]


def test_a_blocked_card_holds_up_neither_the_loop_nor_the_end(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(PointingStore, "start", lambda *_: threading.Event().wait())
    monkeypatch.setattr(daemon_module, "SIGHTINGS_WAIT_S", 0.01)
    with daemon_module._model_keeper(
        from_table(Config, {"profile": "nipc"}), tmp_path
    ) as model_keeper:
        model_keeper.add_sighting(SIGHTING)
        model_keeper.tick(False, 0.0, 0.0)
    assert "The last sightings were not saved" in caplog.text
