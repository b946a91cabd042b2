"""The made-up driver of CONTRIBUTING.md, added to a copy of `safety` just as that page says."""

import json
import os
import re
import shutil
import textwrap
from pathlib import Path

import pytest

from safety.device import one_of
from safety.sensors.pulse import PulseSettings
from tests.whole_program.support import QUICK

ROOT = Path(__file__).parents[2]
# With -P, Python does not look in the current folder first.
PYTHON = ("-P", "-m", "api")


def add_the_driver(folder):
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    name, code = re.search(r"Write the file `(\S+)`:\s+```python\n(.*?) *```", page, re.S).groups()
    line, registry = re.search(r"Add the line `(\S+)` to the import in `(\S+)`", page).groups()
    shutil.copytree(ROOT / "safety", folder / "safety")
    (folder / name).write_text(textwrap.dedent(code), encoding="utf-8")
    text = (folder / registry).read_text()
    (folder / registry).write_text(text.replace("    iio,\n", f"    iio,\n    {line}\n"))


def test_check_doctor_and_the_budget_use_a_new_driver(build, tmp_path):
    plant, file = build(QUICK), tmp_path / "acme"
    add_the_driver(tmp_path / "copy")
    plant.env["PYTHONPATH"] += f"{os.pathsep}{tmp_path / 'copy'}"

    def run(code, *arguments):
        return plant.command(code, *arguments, python=PYTHON)

    def probe(data, file=file):
        return {"driver": "acme", "file": str(file), "data": data}

    def notice_s():
        return json.loads(run(0, "check", "--json").splitlines()[0])["cases"][-1][
            "time_to_notice_s"
        ]

    thermocouple_s = notice_s()
    plant.misconfigure({"sensors": {"cell_temp": [probe(5)]}})
    assert "sensors.cell_temp[1].data = 5: that pin is also outputs.pump.pin" in run(2, "check")

    missing = probe(10, tmp_path / "missing")
    plant.misconfigure({"sensors": {"cell_temp": [probe(9)], "coolant_temp": missing}})
    # Lag, time between reads, and one read. The thermocouple's lag is limits.temp_lag_s.
    assert notice_s() - thermocouple_s == pytest.approx((2 + 1 + 1) - (1 + 0.25 + 0.2), abs=0.02)

    file.write_text("31.5\n")
    checks = {each["name"]: each for each in json.loads(run(1, "doctor", "--json"))["checks"]}
    assert checks["sensors.cell_temp[1]"]["detail"] == "31.5 °C"
    assert "An Acme needs its kernel module." in checks["sensors.coolant_temp"]["detail"]


def test_a_driver_cannot_leave_out_its_timing():
    class Hasty(PulseSettings):
        timing = PulseSettings.__base__.timing

    with pytest.raises(TypeError, match="Hasty must define timing"):
        one_of([Hasty])
