"""What can be checked of deploy/ without installing it. `make vm-test` does the rest."""

import configparser
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from api.config.tables import Config
from api.daemon.run import WATCHDOG_EVERY_TICKS
from tracker.retreat import GIVE_UP_S
from tracker.settings.file import from_file, from_table
from tracker.settings.tables import TICK_S, StorageSettings

ROOT = Path(__file__).parents[2]
UNIT = ROOT / "deploy/sunward.service"
EXAMPLE = ROOT / "deploy/sunward.example.toml"
BIN = Path(sys.executable).parent


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.fixture
def analyze():
    if not shutil.which("systemd-analyze"):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("systemd-analyze is missing: install the package systemd")
    return lambda *arguments: run("systemd-analyze", *arguments)


def test_systemd_accepts_the_unit_and_would_not_accept_a_typo(analyze, tmp_path):
    # It insists that the programs exist.
    text = UNIT.read_text().replace("/opt/sunward/current/bin", str(BIN))
    copy = tmp_path / UNIT.name
    copy.write_text(text)
    verified = analyze("verify", "--recursive-errors=no", copy)
    assert verified.returncode == 0, verified.stdout
    assert UNIT.name not in verified.stdout
    copy.write_text(text.replace("WatchdogSec", "WatchdogSecs"))
    assert analyze("verify", "--recursive-errors=no", copy).returncode != 0


def test_the_units_exposure_is_at_most_4(analyze):
    report = analyze("security", "--offline=true", UNIT).stdout
    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 4.0


def test_the_unit_fits_the_program():
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(UNIT)
    service = unit["Service"]
    assert service.getfloat("TimeoutStopSec") >= GIVE_UP_S + 20
    assert service.getfloat("WatchdogSec") >= 4 * WATCHDOG_EVERY_TICKS * TICK_S
    assert f"/var/lib/{service['StateDirectory']}" == StorageSettings().state_dir
    _, settings, copy = service["ExecStartPre"].split()
    assert service["ExecStart"].endswith(f"/sunward run --config {settings}")
    assert service["ExecStopPost"].endswith(f"/sunward safe --config {copy}")
    assert (service["Restart"], unit["Unit"]["StartLimitIntervalSec"]) == ("always", "0")


def test_the_scripts_pass_shellcheck():
    scripts = ROOT / "deploy/install.sh", *ROOT.glob("tests/long_runs/*/*.sh")
    checked = run(BIN / "shellcheck", *scripts)
    assert checked.returncode == 0, checked.stdout


def test_the_installer_knows_every_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert f"\nPACKAGES=({' '.join(packages)})\n" in (ROOT / "deploy/install.sh").read_text()


def test_the_port_rules_name_the_profiles_buses():
    names = re.findall(
        r'SUNWARD_BUS}="(\w+)"', (ROOT / "deploy/70-sunward-ports.rules").read_text()
    )
    settings = from_table(Config, {"profile": "nipc"})
    ports = {each.port for each in (*settings.buses.values(), settings.board)}
    assert {f"/dev/sunward-{name}" for name in names} == ports


def test_the_example_is_the_profile_at_another_site_with_tracking_off(sunward):
    assert sunward(f"check --json --config '{EXAMPLE}'").json["safe"]
    example = from_file(Config, EXAMPLE, own_site=True)
    assert not example.tracking.on_at_first_start
    assert example == from_table(Config, {"profile": "nipc", "site": example.site.model_dump()})


@pytest.mark.parametrize("key", re.findall(r"^#(\w+) = ", EXAMPLE.read_text(), re.M))
def test_each_alternative_in_the_example_passes_the_check(sunward, tmp_path, key):
    text = re.sub(rf"^{key} = .*\n", "", EXAMPLE.read_text(), flags=re.M)
    path = tmp_path / "sunward.toml"
    path.write_text(text.replace(f"\n#{key} = ", f"\n{key} = "))
    assert sunward(f"check --json --config '{path}'").json["safe"]
    assert from_file(Config, path) != from_file(Config, EXAMPLE)


def test_the_installer_names_the_boot_lines_that_are_missing_and_knows_the_board(tmp_path):
    settings, boot = tmp_path / "sunward.toml", tmp_path / "config.txt"
    boot.write_text("[all]\n\ngpio=5,6=op,dh\n#dtparam=spi=on\ndtparam=i2c_arm=on\n")
    script = f"""
        source {ROOT}/deploy/install.sh
        SETTINGS={settings} BOOT_SETTINGS={boot} PYTHON={BIN}/python
        as_service_user() {{ "$@"; }}
        name_missing_boot_lines {BIN.parent}
        if uses_board; then echo board; fi
    """
    drives = "".join(f"{axis}.drive.driver = 'board'\n" for axis in ("azimuth", "elevation"))
    settings.write_text(f'profile = "nipc"\nsensors.sun = false\n{drives}')
    assert run("bash", "-c", script).stdout.splitlines()[1:] == [
        "dtparam=spi=on",
        "dtoverlay=maxtherm,spi0-0,max31856,type_k",
        "dtoverlay=maxtherm,spi0-1,max31856,type_k",
        "board",
    ]
