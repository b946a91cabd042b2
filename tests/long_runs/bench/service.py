"""The daemon tracking on the rig with alerts and MQTT: processor, memory, the status under load."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from numpy import percentile

from tests.long_runs.bench.clients import CLIENTS, ask_for_status
from tests.long_runs.bench.daemon import Daemon, fresh_plant
from tests.long_runs.bench.figure import Figure
from tests.long_runs.bench.processes import elsewhere, processor_s, resident_mb
from tests.servers import Mosquitto, Webhook
from tests.waiting import until

# The pace at which the dashboard is refreshed.
ASKS_PER_S = 4
SETTLE_S = 5


@contextmanager
def daemon_with_messages():
    """It has sent an alert, a ping and its state, so all that those need is loaded."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder)) as broker,
        Webhook() as hook,
        fresh_plant(
            alerts={"urls": [hook.apprise_url], "ping_url": hook.url, "daily_summary": True},
            mqtt=broker.settings | {"commands": True},
        ) as plant,
    ):
        plant.leave_as_after_a_crash()
        daemon, seen = Daemon(plant, "tracking"), broker.listen()
        until(lambda: hook.posts and hook.pings and seen.state().get("state") == "tracking")
        yield daemon
        assert seen.last("sunward/dish/connection") == "online"


def measure(seconds):
    with daemon_with_messages() as daemon, elsewhere(1) as pool:
        pids = (*daemon.pids, daemon.pulse_id)
        time.sleep(SETTLE_S)
        began_s, before_s = time.monotonic(), [processor_s(pid) for pid in pids]
        time.sleep(seconds)
        controller, web, messenger, pulses = (
            100 * (processor_s(pid) - used_s) / (time.monotonic() - began_s)
            for pid, used_s in zip(pids, before_s, strict=True)
        )
        total = controller + web + messenger + pulses
        yield Figure("Tracking, all processes", total, "% of core", at_most=5)
        yield Figure("Of that, the pulse process", pulses, "% of core")
        yield Figure("Of that, the web process", web, "% of core")
        yield Figure("Of that, the messenger", messenger, "% of core")

        waits_s = pool.submit(ask_for_status, daemon.port, seconds, 1 / ASKS_PER_S).result()
        name = f"Status, p99, {CLIENTS} clients asking {ASKS_PER_S} times a second"
        yield Figure(name, 1e3 * percentile(waits_s, 99), "ms", at_most=50)
        waits_s = pool.submit(ask_for_status, daemon.port, seconds).result()
        name = f"Status, p99, {CLIENTS} clients flat out"
        yield Figure(name, 1e3 * percentile(waits_s, 99), "ms")
        yield Figure("Answers, flat out", len(waits_s) / seconds, "a second")

        peak_mb = sum(resident_mb(pid, peak=True) for pid in pids)
        yield Figure("Peak memory, all processes", peak_mb, "MB", at_most=300)
        yield Figure("Of that, the messenger", resident_mb(daemon.pids[2], peak=True), "MB")
        pulse_mb = resident_mb(daemon.pulse_id, peak=True)
        yield Figure("Of that, the pulse process", pulse_mb, "MB", at_most=25)
        daemon.assert_undisturbed("tracking")
