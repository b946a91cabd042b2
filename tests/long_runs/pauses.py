"""`make pause-test`: on the rig, the pump stops while the program is paused about once a second."""

import argparse
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from random import Random

from sim.world.faults import Fault
from tests.waiting import until
from tests.whole_program.support import SOON_PROVEN, Plant, seconds_to_dark, tracking

PUMP_STOP_MAX_S = 4.0
SAFE_MAX_S = 5.0


def keep_pausing(plant, random):
    faults, at_s = plant.world.faults, plant.world.elapsed_s + random.random()
    for _ in range(20):
        pause_s = random.uniform(0.02, 0.1)
        faults.faults.append(Fault("pause", at_s, pause_s, pause_s))
        at_s += random.uniform(0.8, 1.2)
    faults.update(plant.world.elapsed_s)


def pump_stop(plant, random):
    daemon = tracking(plant)
    plant.do(lambda: keep_pausing(plant, random))
    plant.wait(1)
    since_utc_s = time.time()
    plant.inject("pump-stop")
    until(lambda: plant.world.pointing_error_deg > 12)
    log = daemon.log.read_text()
    return seconds_to_dark(plant, since_utc_s), "trip flow-low" in log and "stall" not in log


def stop_hook(plant, random):
    plant.place_on_sun()
    plant.do(lambda: keep_pausing(plant, random))
    since_utc_s = time.time()
    plant.command(0, "safe")
    plant.assert_safe()
    print(f"  `sunward safe` ended after {time.time() - since_utc_s:.1f} s")
    return seconds_to_dark(plant, since_utc_s), True


def trials(trial, count, limit_s):
    results = []
    for seed in range(count):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
            plant = Plant(stack, folder, SOON_PROVEN)
            dark_s, as_expected = trial(plant, Random(seed))
            stalls = plant.world.azimuth.rotor.stalls + plant.world.elevation.rotor.stalls
        print(f"{trial.__name__} {seed}: dark after {dark_s:.2f} s, {stalls} stalls", flush=True)
        results.append(as_expected and dark_s <= limit_s)
    print(f"{sum(results)} of {count} were dark within {limit_s:g} s, with no stall trip.")
    return all(results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    runs = parser.parse_args().runs
    passed = [trials(pump_stop, runs, PUMP_STOP_MAX_S), trials(stop_hook, runs // 4, SAFE_MAX_S)]
    sys.exit(not all(passed))
