"""A full-speed slew on the virtual rig with the API flooded, beside a bare Python pulse loop."""

import os
import signal
import time

import numpy as np

from sim.rig.gpio import HIGH
from stepper.drives.pacer import CATCH_UP_STEPS
from tests.long_runs.bench.bare_loop import bare_pulses
from tests.long_runs.bench.clients import ask_for_status
from tests.long_runs.bench.daemon import Daemon, fresh_plant
from tests.long_runs.bench.figure import Figure
from tests.long_runs.bench.processes import elsewhere
from tests.waiting import until
from tracker.storage.memory import Memory

# Far below the rig's sun, so that the way is straight.
ELEVATION_DEG = 15.0
LEAD_IN_S = 2.0
# The ramps at each end, and the encoder's last corrections, are left out of the lateness.
ENDS_S = 1.0


def burst_steps(rises_s, period_s):
    """The most by which any run of pulses gets ahead of the top speed."""
    ahead = np.arange(len(rises_s)) - (rises_s - rises_s[0]) / period_s
    return np.max(ahead - np.minimum.accumulate(ahead))


def listen(plant):
    """A list that gains the time of each azimuth pulse, as stamped in the daemon's process."""
    rises_s, listeners = [], plant.rig.header.listeners
    pin = plant.world.settings.azimuth.drive.step_pin
    drive = listeners[pin]

    def on_step(level, mono_s):
        drive(level, mono_s)
        if level == HIGH:
            rises_s.append(mono_s)

    listeners[pin] = on_step
    return rises_s


def measure(seconds):
    with fresh_plant() as plant, elsewhere(2) as pool:
        axis, azimuth_deg = plant.world.settings.azimuth, plant.axes_deg[0]
        period_s = 1 / (axis.speed_deg_s * axis.steps_per_deg)
        rises_s, beats_file = listen(plant), plant.folder / "beats"
        plant.remember(Memory(wish="move", move_to_deg=(azimuth_deg, ELEVATION_DEG)))
        noting = ("-m", "tests.long_runs.bench.noting_daemon")
        daemon = Daemon(plant, "manual", python=noting, BEATS_FILE=str(beats_file))
        until(lambda: abs(plant.axes_deg[1] - ELEVATION_DEG) < 0.1)

        list(pool.map(time.sleep, (1, 1)))  # Start both workers.
        load_s = LEAD_IN_S + seconds + 2 * ENDS_S
        flood = pool.submit(ask_for_status, daemon.port, load_s)
        bare = pool.submit(bare_pulses, period_s, CATCH_UP_STEPS * period_s, load_s)
        time.sleep(LEAD_IN_S)
        goal_deg = azimuth_deg - axis.speed_deg_s * seconds
        daemon.ask("move", {"azimuth_deg": goal_deg, "elevation_deg": ELEVATION_DEG})
        from_s, to_s = time.monotonic() + ENDS_S, time.monotonic() + seconds - ENDS_S
        answers, (bare_dues_s, bare_s) = len(flood.result()), np.array(bare.result())
        until(lambda: time.monotonic() - rises_s[-1] > ENDS_S)
        daemon.assert_undisturbed("manual")
        os.kill(daemon.pids[0], signal.SIGUSR1)
        until(beats_file.exists)
        beats_s, ours_s = np.fromfile(beats_file), np.array(rises_s)
        lost = len(beats_s) - plant.world.azimuth.pulses
        miss_deg = abs(plant.axes_deg[0] - goal_deg)

    def cruising(times_s):
        return (from_s <= times_s) & (times_s < to_s)

    yield Figure("Niceness of the daemon and the bare loop", daemon.niceness)
    yield Figure("The flood", answers / load_s, "a second")
    yield Figure(f"Pulses lost, of {len(beats_s)}", abs(lost), at_most=0)
    yield Figure("Distance from the goal", miss_deg, "°", at_most=0.05)
    burst = round(burst_steps(ours_s, period_s), 2)
    yield Figure("Most ahead of the top speed", burst, "microsteps", at_most=CATCH_UP_STEPS)
    speed_percent = 100 * cruising(ours_s).sum() * period_s / (to_s - from_s)
    yield Figure(f"Speed reached, of {1 / period_s:.0f} pulses a second", speed_percent, "%")
    assert bare_s[0] < from_s < to_s < bare_s[-1], "the load did not last through the slew"
    # At the top speed, each pulse is due one period after the one before it was.
    ours_us = 1e6 * np.percentile((ours_s[1:] - beats_s[:-1] - period_s)[cruising(ours_s[1:])], 99)
    bare_us = 1e6 * np.percentile((bare_s - bare_dues_s)[cruising(bare_s)], 99)
    yield Figure("Lateness, p99, bare loop", bare_us, "µs")
    yield Figure("Lateness, p99, daemon", ours_us, "µs")
    yield Figure("Daemon against bare loop", ours_us / bare_us, "times", at_most=2)
