"""A full-speed slew on the virtual rig with the API flooded, beside a bare Python pulse loop."""

import math
import time

import numpy as np

from sim.rig.gpio import HIGH
from stepper.drivers.pacer import CATCH_UP_STEPS
from tests.bench.bare_loop import bare_pulses
from tests.bench.clients import ask_for_status
from tests.bench.daemon import Daemon, fresh_plant
from tests.bench.figure import Figure
from tests.bench.processes import elsewhere
from tests.rig.support import until
from tracker.memory import Memory

# Far below the rig's sun, so that the way is straight.
ELEVATION_DEG = 15.0
LEAD_IN_S = 2.0
# The ramps at each end, and the encoder's last corrections, are left out of the lateness.
ENDS_S = 1.0


def lateness_s(rises_s, period_s, catch_up_s):
    """Against an even beat through the earliest pulses, which slips when time is given up."""
    late_s, due_s = [], math.inf
    for rise_s in rises_s:
        due_s = min(due_s, rise_s)
        late_s.append(rise_s - due_s)
        due_s = max(due_s, rise_s - catch_up_s) + period_s
    return late_s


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
        catch_up_s = CATCH_UP_STEPS * period_s
        plant.remember(Memory(wish="move", move_to_deg=(azimuth_deg, ELEVATION_DEG)))
        daemon = Daemon(plant, "manual")
        until(lambda: abs(plant.axes_deg[1] - ELEVATION_DEG) < 0.1)

        load_s = LEAD_IN_S + seconds + 2 * ENDS_S
        flood = pool.submit(ask_for_status, daemon.port, load_s)
        bare = pool.submit(bare_pulses, period_s, catch_up_s, load_s)
        time.sleep(LEAD_IN_S)
        rises_s, goal_deg = listen(plant), azimuth_deg - axis.speed_deg_s * seconds
        daemon.ask("move", {"azimuth_deg": goal_deg, "elevation_deg": ELEVATION_DEG})
        answers, bare_s = len(flood.result()), np.array(bare.result())
        until(lambda: time.monotonic() - rises_s[-1] > ENDS_S)
        daemon.assert_undisturbed("manual")
        lost = plant.rig.wiring.drivers["azimuth"].lost_pulses
        miss_deg = abs(plant.axes_deg[0] - goal_deg)

    ours_s = np.array(rises_s)
    from_s, to_s = ours_s[0] + ENDS_S, ours_s[0] + seconds - ENDS_S
    assert bare_s[0] < from_s < to_s < bare_s[-1], "the load did not last through the slew"
    cruises_s = [each[(from_s <= each) & (each < to_s)] for each in (ours_s, bare_s)]
    ours_us, bare_us = (
        1e6 * np.percentile(lateness_s(each, period_s, catch_up_s), 99) for each in cruises_s
    )
    speed_percent = 100 * len(cruises_s[0]) * period_s / (to_s - from_s)
    yield Figure("Niceness of the daemon and the bare loop", daemon.niceness)
    yield Figure("The flood", answers / load_s, "a second")
    yield Figure("Lateness, p99, bare loop", bare_us, "µs")
    yield Figure("Lateness, p99, daemon", ours_us, "µs")
    yield Figure("Daemon against bare loop", ours_us / bare_us, "times", at_most=2)
    yield Figure(f"Speed reached, of {1 / period_s:.0f} pulses a second", speed_percent, "%")
    yield Figure(f"Pulses lost, of {len(ours_s)}", lost, at_most=0)
    yield Figure("Distance from the goal", miss_deg, "°", at_most=0.05)
    burst = round(burst_steps(ours_s, period_s), 2)
    yield Figure("Most ahead of the top speed", burst, "microsteps", at_most=CATCH_UP_STEPS)
