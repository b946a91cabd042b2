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
LEAD_IN_S = 5.0
# The ramps at each end, and the encoder's last corrections, are left out of the lateness.
RAMP_S, ENDS_S = 0.6, 1.0
# By then the controller has its first sun path and its web process.
START_S = 3.0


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
        noting = ("-m", "tests.long_runs.bench.noting_daemon")
        plant.place(azimuth_deg, ELEVATION_DEG)
        # The slew begins with the first tick, so it lasts through the rest of the start.
        goal_deg = azimuth_deg - axis.speed_deg_s * seconds
        plant.remember(Memory(wish="move", move_to_deg=(goal_deg, ELEVATION_DEG)))
        list(pool.map(time.sleep, (1, 1)))  # Start both workers.
        bare = pool.submit(bare_pulses, period_s, CATCH_UP_STEPS * period_s, LEAD_IN_S + seconds)
        daemon = Daemon(plant, "manual", python=noting, BEATS_FILE=str(beats_file))
        up_s, from_s = time.monotonic(), until(lambda: rises_s)[0] + RAMP_S
        to_s = rises_s[0] + seconds - ENDS_S
        load_s = to_s - up_s
        answers = len(pool.submit(ask_for_status, daemon.port, load_s).result())
        bare_dues_s, bare_s = np.array(bare.result())
        until(lambda: time.monotonic() - rises_s[-1] > ENDS_S)
        daemon.assert_undisturbed("manual")
        os.kill(daemon.pulse_id, signal.SIGUSR1)
        until(beats_file.exists)
        (beats_s, nexts_s), ours_s = np.fromfile(beats_file).reshape(-1, 2).T, np.array(rises_s)
        lost = len(beats_s) - plant.world.azimuth.pulses
        miss_deg = abs(plant.axes_deg[0] - goal_deg)

    def cruising(times_s, until_s=to_s):
        return (from_s <= times_s) & (times_s < until_s)

    yield Figure("Niceness of the daemon", daemon.niceness)
    yield Figure("The flood", answers / load_s, "a second")
    yield Figure(f"Pulses lost, of {len(beats_s)}", abs(lost), at_most=0)
    yield Figure("Distance from the goal", miss_deg, "°", at_most=0.05)
    burst = round(burst_steps(ours_s, period_s), 2)
    yield Figure("Most ahead of the top speed", burst, "microsteps", at_most=CATCH_UP_STEPS)
    speed_percent = 100 * cruising(ours_s).sum() * period_s / (to_s - from_s)
    yield Figure(f"Speed reached, of {1 / period_s:.0f} pulses a second", speed_percent, "%")
    assert bare_s[0] < from_s < to_s < bare_s[-1], "the load did not last through the slew"
    # A pulse is due one period after the one before it was, or later while the ramp is slower.
    dues_s = np.maximum(beats_s + period_s, nexts_s)[:-1]
    ours_us, bare_us = 1e6 * (ours_s[1:] - dues_s), 1e6 * (bare_s - bare_dues_s)
    for when, until_s in (("in all", to_s), ("during the start", from_s + START_S)):
        ours = np.percentile(ours_us[cruising(ours_s[1:], until_s)], 99)
        theirs = np.percentile(bare_us[cruising(bare_s, until_s)], 99)
        yield Figure(f"Lateness {when}, p99, bare loop", theirs, "µs")
        yield Figure(f"Lateness {when}, p99, pulse process", ours, "µs")
        yield Figure("Pulse process against bare loop", ours / theirs, "times", at_most=1.5)
