"""One dish's life under real systemd, as root in the guest. Each step builds on the last."""

import ctypes
import json
import os
import pwd
import signal
import subprocess
import time
import traceback
import urllib.request
from pathlib import Path

import tomlkit

from tests.long_runs.vm.plant import FOLDER, Plant
from tests.waiting import until
from tracker.devices.clock import Timex

CHECKOUTS = Path("/root/R&D dish")
RELEASES = Path("/opt/sunward/releases")
CURRENT = Path("/opt/sunward/current")
SETTINGS = Path("/etc/sunward/sunward.toml")
PORT_RULES = Path("/etc/udev/rules.d/70-sunward-ports.rules")
STATE = Path("/var/lib/sunward")
UNIT = Path("/etc/systemd/system/sunward.service")
API = "http://127.0.0.1:8080/api/v1"
ADJ_MAXERROR = 4
REFLEX_MAX_S = 3.2
# Without this, rpi-lgpio refuses to load.
AS_A_PI = "RPI_LGPIO_REVISION=c03114"


def run(*command, code=0):
    done = subprocess.run(
        command,
        env={"PATH": "/usr/local/bin:/usr/sbin:/usr/bin", "LANG": "C.UTF-8"},
        cwd="/",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == code, f"{command} gave {done.returncode}:\n{done.stdout}"
    return done.stdout.strip()


def install(version, *options, code=0):
    """image.sh makes the versions, and has built those that can be built."""
    for built in Path("/opt/built").glob(f"{version}/*"):
        RELEASES.mkdir(parents=True, exist_ok=True)
        built.rename(RELEASES / built.name)
    said = run(CHECKOUTS / version / "deploy/install.sh", *options, code=code)
    print("   |", said.splitlines()[-1])
    return said


def by_hand(line, code=0):
    """As in docs/commissioning.md."""
    as_user = ("runuser", "-u", "sunward", "--", "env", "-C", STATE, AS_A_PI)
    return run(*as_user, "sunward", *line.split(), "--config", SETTINGS, code=code)


def unit(name):
    return run("systemctl", "show", "sunward", "--value", "--property", name)


def journal():
    return run("journalctl", "--unit", "sunward", "--output", "cat")


def status():
    try:
        with urllib.request.urlopen(f"{API}/status", timeout=10) as reply:
            return json.load(reply)
    except OSError:
        return {}


def command(name):
    token = (STATE / "token").read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    urllib.request.urlopen(urllib.request.Request(f"{API}/{name}", b"{}", headers)).close()


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def keepsakes():
    paths = (SETTINGS, PORT_RULES, STATE / "token", STATE / "notes")
    return [(p.read_bytes(), p.stat().st_uid, p.stat().st_mode, p.stat().st_mtime) for p in paths]


def on_sun():
    return plant.world.receiver.on_cell_fraction > 0.9


def dark():
    return plant.world.receiver.on_cell_fraction == 0


def until_tracking():
    until(lambda: on_sun() and status().get("state") == "tracking")


def the_first_install_starts_nothing():
    install("first")
    assert (unit("ActiveState"), unit("UnitFileState")) == ("inactive", "disabled")
    assert not SETTINGS.exists()
    assert Path("/dev/gpiochip0").group() == "gpio"
    by_hand("init --lat 36.1 --lon -115.2")
    assert not plant.rises


def the_services_user_can_commission_the_dish():
    table = tomlkit.parse((FOLDER / "sunward.toml").read_text())
    del table["storage"], table["clock"]
    table["elevation"]["encoder"] = {"zero_deg": 7}
    SETTINGS.write_text(tomlkit.dumps(table))
    checks = json.loads(by_hand("doctor --json", code=1))["checks"]
    assert [check["name"] for check in checks if not check["ok"]] == ["clock"], checks
    shaft = plant.world.elevation
    from_deg = shaft.angle_deg
    by_hand(f"set-zero elevation --at {from_deg} --covered")
    assert abs(tomlkit.parse(SETTINGS.read_text())["elevation"]["encoder"]["zero_deg"]) < 0.05
    by_hand("jog elevation --by -2 --covered")
    assert abs(shaft.angle_deg - (from_deg - 2)) < 0.1


def the_unit_becomes_ready_as_its_own_user():
    table = tomlkit.parse(SETTINGS.read_text())
    # For the adapter that comes later. Nothing answers there.
    table["buses"]["usb"] = {"port": "/dev/sunward-weather", "baud": 9600}
    table["sensors"]["power"] = {
        "driver": "modbus",
        "bus": "usb",
        "address": 1,
        "register_address": 0,
    }
    SETTINGS.write_text(tomlkit.dumps(table))
    # The only change to the unit.
    UNIT.with_suffix(".service.d").mkdir()
    (UNIT.with_suffix(".service.d") / "vm.conf").write_text(f"[Service]\nEnvironment={AS_A_PI}\n")
    run("systemctl", "enable", "sunward")
    since_s = time.monotonic()
    run("systemctl", "start", "sunward")
    ready_s = time.monotonic() - since_s
    assert Path("/proc", unit("MainPID")).stat().st_uid == pwd.getpwnam("sunward").pw_uid != 0
    return f"ready after {ready_s:.1f} s"


def it_reads_the_kernel_clock_status():
    until(lambda: "clock-untrusted" in status().get("trips", ()))
    assert dark()
    # What an NTP client does.
    assert ctypes.CDLL(None).adjtimex(ctypes.byref(Timex(modes=ADJ_MAXERROR))) >= 0
    until(lambda: status().get("trips") == [])


def pulses_on_the_lines_take_the_dish_to_the_sun():
    plant.rises.clear()
    until_tracking()
    settings = plant.settings
    steps = [plant.rises[axis.drive.step_pin] for axis in (settings.azimuth, settings.elevation)]
    assert min(steps) > 0
    assert [driver.lost_pulses for driver in plant.rig.wiring.drivers.values()] == [0, 0]
    beats = plant.rises[settings.outputs.heartbeat.pin]
    until(lambda: plant.rises[settings.outputs.heartbeat.pin] > beats + 5, 3)
    assert unit("NRestarts") == "0"
    return f"{steps[0]} and {steps[1]} steps, {plant.world.pointing_error_deg:.3f}° off the sun"


def an_adapter_plugged_in_later_is_named_and_opened():
    edit(PORT_RULES, "your-weather-adapter", "QEMU_QEMU_USB_SERIAL_VM1")
    run("udevadm", "control", "--reload")
    run("modprobe", "uhci_hcd")
    until(Path("/dev/sunward-weather").exists)
    files = Path("/proc", unit("MainPID"), "fd")
    until(lambda: "/dev/ttyUSB0" in map(os.path.realpath, files.iterdir()))
    assert Path("/sys/class/tty/ttyUSB0/device/latency_timer").read_text() == "1\n"
    assert "ID_MM_DEVICE_IGNORE=1" in run("udevadm", "info", "/dev/ttyUSB0")
    run("modprobe", "--remove", "uhci_hcd")


def a_hung_loop_is_killed_made_safe_and_restarted():
    settings, hung = SETTINGS.read_text(), unit("MainPID")
    SETTINGS.write_text(settings + "half an edit")
    assert on_sun()
    since_s = time.monotonic()
    os.kill(int(hung), signal.SIGSTOP)
    until(dark)
    dark_s = time.monotonic() - since_s
    assert dark_s <= REFLEX_MAX_S, dark_s
    # No daemon can start on these settings, so this is the hook.
    until(lambda: "The dish is off the sun, and the pump is on." in journal())
    assert plant.world.pointing_error_deg > plant.settings.tracking.off_sun_deg
    assert plant.world.relays["pump"]
    assert "Watchdog timeout" in journal()
    # Not the whole dump: Python reads threads that still run, and may crash half-way.
    assert "Fatal Python error: Aborted" in journal()
    until(lambda: "is not valid TOML" in journal())
    SETTINGS.write_text(settings)
    until_tracking()
    assert unit("MainPID") != hung
    return f"dark {dark_s:.1f} s after the hang"


def a_killed_daemon_is_made_safe_and_restarted():
    since_s = time.monotonic()
    os.kill(int(unit("MainPID")), signal.SIGKILL)
    until(dark)
    dark_s = time.monotonic() - since_s
    assert dark_s <= REFLEX_MAX_S, dark_s
    until_tracking()
    return f"dark {dark_s:.1f} s after SIGKILL"


def a_second_install_changes_nothing():
    (STATE / "notes").write_text("mine")
    before = keepsakes(), unit("InvocationID"), CURRENT.resolve()
    install("first")
    assert (keepsakes(), unit("InvocationID"), CURRENT.resolve()) == before
    assert on_sun()


def an_upgrade_keeps_settings_and_data_and_goes_on_tracking():
    old = CURRENT.resolve()
    # Only the stored command can bring the dish back now.
    edit(SETTINGS, "on_at_first_start = true", "on_at_first_start = false")
    before, stops = keepsakes(), journal().count("The dish is off the sun. The pump")
    (RELEASES / "ancient").mkdir()
    install("second")
    assert journal().count("The dish is off the sun. The pump") == stops + 1
    new = CURRENT.resolve()
    assert str(new) in Path("/proc", unit("MainPID"), "cmdline").read_text()
    versions = [next(r.glob("lib/*/*/sunward-*.dist-info")).name for r in (old, new)]
    assert versions[1] == versions[0].replace("-", "-1", 1)
    assert set(RELEASES.iterdir()) == {old, new}
    assert keepsakes() == before
    until_tracking()


def an_upgrade_that_cannot_be_built_leaves_the_dish_tracking():
    before = keepsakes(), unit("InvocationID"), set(RELEASES.iterdir())
    assert "TOMLDecodeError" in install("unbuildable", code=1)
    assert (keepsakes(), unit("InvocationID"), set(RELEASES.iterdir())) == before
    assert on_sun()


def an_upgrade_that_does_not_stay_up_is_rolled_back():
    before = keepsakes(), UNIT.read_text(), CURRENT.resolve()
    assert "The old one is back" in install("unstable", code=1)
    assert (keepsakes(), UNIT.read_text(), CURRENT.resolve()) == before
    until_tracking()


def a_dish_that_is_held_on_the_sun_keeps_its_controller():
    command("stop")
    assert "may be on the sun" in install("second", "--remove", code=1)
    until(lambda: status().get("state") == "stopped")
    assert on_sun()
    command("reset")


def removal_turns_the_dish_away_and_keeps_settings_and_data():
    before = keepsakes()
    install("second", "--remove")
    assert dark()
    assert plant.world.relays["pump"]
    assert not CURRENT.parent.exists()
    user_id = pwd.getpwnam("sunward").pw_uid
    until(lambda: user_id not in (path.stat().st_uid for path in Path("/proc").glob("[0-9]*")), 5)
    assert not UNIT.exists()
    assert keepsakes() == before
    assert (STATE / "state.json").exists()
    assert plant.world.peak_cell_c < plant.settings.receiver.damage_c
    return f"the cells never passed {plant.world.peak_cell_c:.0f} °C"


STEPS = (
    the_first_install_starts_nothing,
    the_services_user_can_commission_the_dish,
    the_unit_becomes_ready_as_its_own_user,
    it_reads_the_kernel_clock_status,
    pulses_on_the_lines_take_the_dish_to_the_sun,
    an_adapter_plugged_in_later_is_named_and_opened,
    a_hung_loop_is_killed_made_safe_and_restarted,
    a_killed_daemon_is_made_safe_and_restarted,
    a_second_install_changes_nothing,
    an_upgrade_keeps_settings_and_data_and_goes_on_tracking,
    an_upgrade_that_cannot_be_built_leaves_the_dish_tracking,
    an_upgrade_that_does_not_stay_up_is_rolled_back,
    a_dish_that_is_held_on_the_sun_keeps_its_controller,
    removal_turns_the_dish_away_and_keeps_settings_and_data,
)

if __name__ == "__main__":
    print(run("systemctl", "--version").splitlines()[0], "on Linux", os.uname().release)
    plant, passed = Plant(), 0
    try:
        for step in STEPS:
            seen = step()
            passed += 1
            name = step.__name__.replace("_", " ")
            print(f"ok {time.monotonic():4.0f} s  {name}" + (f": {seen}" if seen else ""))
    except Exception:
        print(traceback.format_exc(), run("journalctl", "--lines", "100"), status(), sep="\n")
    print(f"{passed} passed, {int(passed < len(STEPS))} failed")
