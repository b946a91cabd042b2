"""`make days`: each plant tracks a cloudless 21 June, and `yield` agrees on the energy."""

import json
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sim.weather.clear_sky import ClearSky
from tests.small_dish import SAFE
from tests.support import settings_with, utc_s
from tracker.messages.status import iso_utc
from tracker.settings.file import profile_names
from tracker.settings.tables import CUSTOM

HOURS = 16
AGREE = 0.03
SYSTEMS = {
    "box": 'profile = "dish"\nplant.receiver = "box"',
    "exchanger": 'profile = "dish"\nplant.cooler = "shell-and-tube"',
    "tower": 'profile = "nipc"\nplant.cooler = "tower"',
}
FILES = {name: f'profile = "{name}"' for name in profile_names()} | {CUSTOM: SAFE} | SYSTEMS


def sunward(*arguments):
    command = [sys.executable, "-m", "api", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def day(name):
    site = settings_with(**tomllib.loads(FILES[name])).site
    start_s = utc_s("2027-06-21T04:00Z") - round(site.longitude_deg * 4) * 60
    sky, times_s = ClearSky(site), range(int(start_s), int(start_s) + HOURS * 3600 + 1, 60)
    rows = [",".join([iso_utc(s), *(f"{value:.1f}" for value in sky.at(s))]) for s in times_s]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "clear.csv")
        file.write_text("\n".join(["time,dni,temp_air,wind_speed", *rows]))
        Path(folder, "plant.toml").write_text(FILES[name])
        plant = ("--config", Path(folder, "plant.toml"), "--weather", file)
        steady = sunward("yield", *plant)
        run = sunward("simulate", *plant, "--start", iso_utc(start_s), "--hours", HOURS)
    gap = steady["electric_kwh"] / run["electric_kwh"] - 1
    print(
        f"{name:13} tracked {run['state_seconds']['tracking'] / 3600:.2f} of "
        f"{steady['tracking_hours']:.2f} h, {len(run['trips'])} trips, ends {run['final_state']}, "
        f"p95 {run['pointing_p95_deg']:.4f}°, {run['electric_kwh']:.3f} kWh, yield {gap:+.1%}"
    )
    return abs(gap) <= AGREE and not run["trips"] and run["final_state"] == "parked"


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        sys.exit(not all(list(pool.map(day, sys.argv[1:] or FILES))))
