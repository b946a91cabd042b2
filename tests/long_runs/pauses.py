"""`make pause-test`: escapes on the rig at 4,000 pulses a second, on a computer that is busy."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from random import Random

from tests.long_runs.bench.processes import favour
from tests.waiting import until
from tests.whole_program.support import Plant, seconds_to_dark, status, tracking, until_logged
from tracker.settings.file import profile_names

AXIS = {"gear_ratio": 150}
FAST = {"limits": {"flow_prove_s": 0.5}, "azimuth": AXIS, "elevation": AXIS}
PAUSES_S, PAUSE_EVERY_S = (0.005, 0.1), 0.2
REFLEX_MAX_S = 3.2
# The hang comes just before the controller would have noticed the stopped pump.
WARM_UP_S, WORST_HANG_S = 20.0, 0.7


@contextmanager
def busy_plant(table=FAST):
    """A program that never rests runs on each core."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
        plant = Plant(stack, folder, table)
        # Real devices do not wait for this computer.
        plant.do(lambda: favour(threading.get_native_id()))
        for _ in os.sched_getaffinity(0):
            hog = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(hog.kill)
        yield plant


@contextmanager
def pausing(process_ids, random):
    ended = threading.Event()

    def send(number):
        for process_id in process_ids:
            with suppress(ProcessLookupError):
                os.kill(process_id, number)

    def pause_again_and_again():
        favour(threading.get_native_id())
        while not ended.is_set():
            pause_s = random.uniform(*PAUSES_S)
            send(signal.SIGSTOP)
            time.sleep(pause_s)
            send(signal.SIGCONT)
            time.sleep(PAUSE_EVERY_S - pause_s)

    thread = threading.Thread(target=pause_again_and_again)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def reset(plant, daemon):
    url = next(word for word in daemon.log.read_text().split() if word.startswith("http://"))
    token = (plant.folder / "state/token").read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with suppress(OSError):
        direct.open(urllib.request.Request(f"{url}/api/v1/reset", b"{}", headers)).close()


def stalls(plant):
    return plant.world.azimuth.rotor.stalls + plant.world.elevation.rotor.stalls


def pump_stops(count, both):
    """One daemon makes every escape, as on a real dish. Return how many were in time."""
    times_s = []
    with busy_plant() as plant:
        assert plant.world.settings.elevation.top_pulses_s == 4000
        promised = json.loads(plant.command(0, "check", "--json"))["cases"][0]["time_to_dark_s"]
        daemon = tracking(plant)
        for seed in range(count):
            random, before = Random(seed), stalls(plant)
            with pausing([daemon.pid, *[plant.pulse_process_id] * both], random):
                time.sleep(0.2 + 0.2 * random.random())
                assert plant.world.receiver.on_cell_fraction > 0.9
                since_utc_s = time.time()
                plant.inject("pump-stop")
                until(lambda: plant.world.pointing_error_deg > 6)
                plant.wait(0.2)
            times_s.append(seconds_to_dark(plant, since_utc_s))
            print(f"Dark after {times_s[-1]:.2f} s, {stalls(plant) - before} stalls", flush=True)
            plant.mend()
            until(lambda: reset(plant, daemon) or not status(daemon)["trips"])
            until(lambda: status(daemon)["state"] == "tracking")
        warnings, peak_c = status(daemon)["warnings"], plant.world.peak_cell_c
    in_time = sum(each <= promised for each in times_s)
    print(
        f"With {'both processes' if both else 'the controller'} paused, {in_time} of {count} were "
        f"dark within {promised:g} s: {min(times_s):.2f} to {max(times_s):.2f} s. The cells came "
        f"to {peak_c:.0f} °C. Warnings: {', '.join(warnings) or 'none'}."
    )
    return in_time


def deaths(count):
    """No stop hook runs. The restart must find the dish where the drive has taken it."""
    times_s = {signal.SIGSTOP: [], signal.SIGKILL: []}
    with busy_plant() as plant:
        daemon = tracking(plant)
        for number in [*times_s] * count:
            since_utc_s = time.time()
            daemon.send_signal(number)
            until(lambda: plant.world.pointing_error_deg > 6)
            plant.wait(0.2)
            times_s[number].append(seconds_to_dark(plant, since_utc_s))
            daemon.kill()
            daemon = plant.start("run")
            until_logged(daemon, "state tracking")
    hang_s, kill_s = map(max, times_s.values())
    print(
        f"Of {count} each, the worst hang was dark after {hang_s:.2f} s, and kill {kill_s:.2f} s."
    )
    return max(hang_s, kill_s) <= REFLEX_MAX_S


def hang_with_a_pump_stop(profile):
    with busy_plant({"profile": profile}) as plant:
        tracking(plant)
        plant.wait(WARM_UP_S)
        plant.inject("pump-stop")
        plant.wait(WORST_HANG_S)
        plant.inject("hang")
        until(lambda: plant.world.pointing_error_deg > 10)
        peak_c, limit_c = plant.world.peak_cell_c, plant.world.settings.receiver.damage_c
    print(
        f"A hang with a pump stop took {profile} to {peak_c:.0f} °C; its limit is {limit_c:g} °C."
    )
    return peak_c < limit_c


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    few = max(1, runs // 10)
    pump_stops(few, both=True)
    passed = [deaths(max(1, few // 2)), *map(hang_with_a_pump_stop, profile_names())]
    passed += [pump_stops(runs, both=False) == runs]
    sys.exit(not all(passed))
