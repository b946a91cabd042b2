"""Try everything that the daemon needs, and say what to fix. Nothing moves."""

import os
import pwd
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from api.commissioning.hand_axis import HandAxis, StoppedError
from api.commissioning.load import controller_load
from api.commissioning.session import clock_doubt
from api.config.budget import budget_of
from api.config.tables import Config
from api.daemon.lock import AlreadyRunningError, sole_controller
from api.daemon.stopping import heartbeat
from api.web.errors import WebError
from api.web.link import WebLink
from api.web.token import TOKEN_VARIABLE, load_token
from safety.interlocks import Interlocks
from safety.readings import SIGN_HINT, MaybeNegative, Sensor
from safety.rules.clock import an_rtc_agrees
from stepper.drives.board_trial import try_board
from stepper.drives.errors import HardwareError
from stepper.drives.port import BOARD_SWITCHES, Phase
from stepper.drives.pulse_trial import lost_share, usable_pulses_s
from tracker.budget.budget import Budget
from tracker.budget.remedies import refuse_unless_safe
from tracker.devices.drives import setup_of, wiring_of
from tracker.devices.hardware import open_devices
from tracker.devices.rtc import BatteryClocks, sysfs_roots
from tracker.messages.status import iso_utc
from tracker.ports import Hardware
from tracker.retreat import stored_memory
from tracker.settings.errors import SettingsError
from tracker.settings.fitted import fitted_sensors
from tracker.settings.tables import TICK_S
from tracker.sky.rough_sun import rough_sun
from tracker.storage.measured import MeasuredError, store_measured
from tracker.storage.memory import decode

# Light this strong cannot come from a sun that is this far down.
BRIGHT_W_M2 = 100.0
SET_DEG = -2.0
# Until then, flow may be left over from a pump that has just been switched off.
RUN_DOWN_S = 2.0
# The budget counts any time that gaps take. More than the first of these shares needs a cure.
LOST_OK, LOST_MAX = 0.25, 0.99
SWITCH_MEANINGS = {
    "estop": "Release the emergency stop",
    "mains_lost": "Restore mains power",
    "alarm": "Check the driver's lights",
    "min": "Jog the axis away from its lower end",
    "max": "Jog the axis away from its upper end",
}


class Check(NamedTuple):
    name: str
    ok: bool
    detail: str


def examine(settings: Config, state_dir: Path) -> Iterator[Check]:
    """The pump is switched on, and left on."""
    yield from _plant(settings, state_dir)
    # Last, because it counts the pulse rate that was just measured.
    yield _budget(settings, state_dir)


def _plant(settings: Config, state_dir: Path) -> Iterator[Check]:
    yield _clock(settings)
    yield _state_folder(state_dir)
    yield _state_file(state_dir / "state.json")
    with ExitStack() as stack:
        try:
            stack.enter_context(sole_controller(state_dir, folder_needed=False))
            yield _http(settings, state_dir)
            with open_devices(settings, state_dir) as (hardware, _):
                while hardware.link.escaping:
                    time.sleep(TICK_S)
                    hardware.link.poll()
            # These trials need the motors' pins, or the board's port, for themselves.
            drive = _drive(settings, state_dir)
            hardware, sensors = stack.enter_context(open_devices(settings, state_dir))
        except (AlreadyRunningError, HardwareError) as error:
            yield Check("pins", False, f"{error} No device was read.")
            return
        yield Check("pins", True, "All pins can be used, and the pump is on.")
        yield from drive
        _wait_for_readings(settings, sensors, hardware)
        yield from _encoders(settings, hardware)
        hardware.link.poll()
        yield from _sensors(settings, sensors)
        yield from _switches(settings, hardware)


def _drive(settings: Config, state_dir: Path) -> list[Check]:
    if settings.has_board:
        return [Check(*each) for each in try_board(settings.board.port, setup_of(settings))]
    return [_pulse_rate(settings, state_dir)]


def _pulse_rate(settings: Config, state_dir: Path) -> Check:
    wiring, escape_s = wiring_of(settings), Budget(settings).reaction.turn_s
    pulses_s = round(usable_pulses_s(wiring, state_dir))
    with controller_load():
        lost = min(LOST_MAX, round(lost_share(wiring, state_dir, escape_s), 2))
    needed_s = settings.azimuth.top_pulses_s + settings.elevation.top_pulses_s
    said = f"This computer can send {pulses_s:,} pulses a second; both axes need {needed_s:,.0f}."
    said += f" In a real escape's ramps, gaps in the pulses take {lost:.0%} of the time."
    enough = pulses_s >= needed_s and lost <= LOST_OK
    said += "" if enough else " Use fewer microsteps, or stop what keeps this computer busy."
    if not pulses_s:
        return Check("pulse rate", False, "No pulse could be sent. Check elevation.drive.dir_pin.")
    # Made by root, the folder would shut the service's own user out.
    if os.geteuid() == 0 and not state_dir.is_dir():
        later = "Run doctor again once the controller has made it."
        return Check(
            "pulse rate", enough, f"{said} It is not stored, as {state_dir} does not exist. {later}"
        )
    try:
        store_measured(state_dir, pulses_s=pulses_s, lost_share=lost)
    except MeasuredError as error:
        return Check("pulse rate", False, f"{said} {error}")
    return Check("pulse rate", enough, said)


def _budget(settings: Config, state_dir: Path) -> Check:
    try:
        refuse_unless_safe(budget_of(settings, state_dir))
    except SettingsError as error:
        return Check("settings", False, " ".join(str(error).splitlines()))
    return Check("settings", True, f"Profile {settings.profile} at {settings.site.label}.")


def _clock(settings: Config) -> Check:
    sun = rough_sun(settings.site, time.time())
    seen = (
        f"It is {iso_utc(time.time())[:19]}Z, so the sun should be at azimuth "
        f"{sun.azimuth_deg:.0f}°, elevation {sun.elevation_deg:.0f}°."
    )
    doubt = clock_doubt(settings)
    return Check("clock", not doubt, f"{seen} {doubt or _rtc_remark(settings)}".strip())


def _rtc_remark(settings: Config) -> str:
    """What would go wrong at the next boot without a network, though the time is trusted now."""
    if settings.clock.trust != "rtc":
        return ""
    rtcs_utc_s = BatteryClocks(sysfs_roots(settings.sensors)).utc_s()
    if not rtcs_utc_s:
        return (
            "No battery clock (RTC) was found, so any date from 2026 on is believed, even an old "
            'one after a power cut. Fit one, or set clock.trust = "kernel".'
        )
    if an_rtc_agrees(time.time(), rtcs_utc_s):
        return "The battery clock (RTC) agrees."
    return "The time is synchronised, but the battery clock (RTC) differs. Check its battery."


def _state_folder(state_dir: Path) -> Check:
    try:
        nearest = next(path for path in (state_dir, *state_dir.parents) if path.exists())
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as file:
            file.write(b"\n")
        owner_id = nearest.stat().st_uid
    except OSError as error:
        fix = "Free some space, or change storage.state_dir or the folder's owner"
        return Check("state folder", False, f"{state_dir}: {error.strerror}. {fix}.")
    detail = f"{state_dir} can be written."
    if os.geteuid() == 0 and owner_id != 0:
        owner = next((u.pw_name for u in pwd.getpwall() if u.pw_uid == owner_id), f"#{owner_id}")
        detail += f" But root may do anything: to test permissions, run this with sudo -u {owner}."
    return Check("state folder", True, detail)


def _state_file(path: Path) -> Check:
    try:
        trips = ", ".join(trip.name for trip in decode(path.read_bytes()).trips)
    except (FileNotFoundError, NotADirectoryError):
        return Check("state", True, "Nothing is stored yet.")
    except OSError as error:
        return Check("state", False, f"{path}: {error.strerror}. Give it to the service's user.")
    except ValueError as error:
        fix = "The controller will rename it, and wait for a reset"
        return Check("state", False, f"{path} cannot be used: {error}. {fix}.")
    return Check("state", True, f"Stored trips, for the controller to clear: {trips or 'none'}.")


def _http(settings: Config, state_dir: Path) -> Check:
    try:
        # A missing token is left for the daemon to make, under its own user.
        if TOKEN_VARIABLE in os.environ or os.path.lexists(state_dir / "token"):
            load_token(state_dir)
        with WebLink(settings.http, "") as link:
            return Check("http", True, f"{link.url} is free.")
    except WebError as error:
        return Check("http", False, str(error))


def _wait_for_readings(
    settings: Config, sensors: dict[str, list[Sensor]], hardware: Hardware
) -> None:
    """The flow needs time to build, and a slow bus to get round.

    With no heartbeat its relay would run the pump, and hide a pump output that does not work.
    """
    limits, beat = settings.limits, heartbeat(hardware)
    began_mono_s, longest_s = time.monotonic(), max(limits.flow_start_s, limits.temp_age_max_s)
    while (waited_s := time.monotonic() - began_mono_s) < longest_s:
        hardware.link.poll()
        beat()
        flow = sensors["flow"][0].latest()
        all_read = all(sensor.latest() for each in sensors.values() for sensor in each)
        flows = flow and flow.value >= limits.flow_min_l_min and waited_s >= RUN_DOWN_S
        if all_read and (flows or waited_s >= limits.flow_start_s):
            return
        time.sleep(0.1)


def _encoders(settings: Config, hardware: Hardware) -> Iterator[Check]:
    memory = stored_memory(hardware)
    for name, limits in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
        key = f"{name}.encoder"
        axis = HandAxis(name, limits, hardware, getattr(memory, f"{name}_deg", None))
        try:
            reads = f"{axis.measure_deg():.2f}°"
        except StoppedError as error:
            yield Check(key, False, f"{error}{limits.encoder.advice(str(error))}")
            continue
        fix = "Run `sunward set-zero` with the dish's true angle."
        if not axis.turn_known:
            homes = limits.home_deg is not None
            what_next = "The controller will home it." if homes else fix
            yield Check(key, homes, f"{reads}, but its turn is not known. {what_next}")
        elif limits.min_deg <= axis.angle_deg <= limits.max_deg:
            yield Check(key, True, reads)
        else:
            travel = f"{limits.min_deg:g} to {limits.max_deg:g}"
            yield Check(key, False, f"{reads}, outside the travel of {travel}. {fix}")


def _sensors(settings: Config, sensors: dict[str, list[Sensor]]) -> Iterator[Check]:
    now_mono_s = time.monotonic()
    # The interlocks' own channels judge what is plausible.
    reaction = Budget(settings).reaction
    rules = Interlocks(
        settings.limits, settings.receiver, settings.sensors, reaction, False, now_mono_s
    )
    for key, quantity, place, device in fitted_sensors(settings.sensors):
        sample = sensors[quantity][place].latest()
        channel = rules.channels.get(quantity) or rules.channels.get(f"{quantity}_{place + 1}")
        if channel:
            channel.update(sample, now_mono_s)
        if sample is None:
            yield Check(key, False, "No reading: the read never returns; check the wiring.")
        elif problem := channel.problem if channel else sample.problem:
            yield Check(key, False, f"No valid reading: {problem}.{device.advice(problem)}")
        elif isinstance(sample.value, MaybeNegative) and not channel:
            # So large a power may be real, but so large a temperature is not.
            yield Check(key, quantity != "outlet_temp", f"{sample.value:.1f}; {SIGN_HINT}.")
        else:
            reads = f"{sample.value:.1f} {channel.unit if channel else ''}".strip()
            objection = _objection(settings, quantity, sample.value)
            if remark := device.remark(quantity):
                reads += f"{objection or '.'} {remark}"
            else:
                reads += objection
            yield Check(key, not objection, reads)


def _objection(settings: Config, quantity: str, value: float) -> str:
    limits = settings.limits
    if quantity == "flow" and value < limits.flow_min_l_min:
        return (
            f", but {limits.flow_min_l_min:g} is needed. If the pump is not running, check it and "
            "outputs.pump.active; else the hoses, the meter's wire and its scale."
        )
    trip_c = {"cell_temp": limits.cell_trip_c, "coolant_temp": limits.coolant_trip_c}.get(quantity)
    if trip_c is not None and value >= trip_c:
        return f", over the limit of {trip_c:g}. Cover the mirrors; check the sensor's scale."
    if quantity == "resistivity" and value < limits.resistivity_min_mohm_cm:
        return f", but {limits.resistivity_min_mohm_cm:g} is needed. Renew the coolant."
    sun_has_set = rough_sun(settings.site, time.time()).elevation_deg < SET_DEG
    if quantity == "dni" and value > BRIGHT_W_M2 and sun_has_set:
        return " from a sun below the horizon. Check the sign of site.longitude_deg, and the clock."
    return ""


def _switches(settings: Config, hardware: Hardware) -> Iterator[Check]:
    unread = BOARD_SWITCHES if settings.has_board and not hardware.link.axes[0].heard else ()
    for name, is_active in hardware.switches.items():
        key, active = f"switches.{name}", is_active()
        # A home switch is rightly in either state.
        fix = SWITCH_MEANINGS.get(name) or SWITCH_MEANINGS.get(name.rpartition("_")[2])
        if name in unread:
            yield Check(key, False, "Not read, because the board does not answer.")
        elif name == "shutter_closed" and not active:
            fix = f"The shutter should be closed now. Check it, its switch and {key}.active"
            yield Check(key, False, f"Not active. {fix}.")
        elif name == "estop" and hardware.link.status.phase is Phase.LATCHED:
            yield Check(key, False, "It has stopped an escape. Start the controller, and reset.")
        elif active and fix:
            yield Check(key, False, f"Active. {fix}, or check its wire and {key}.active.")
        else:
            yield Check(key, True, "Active." if active else "Not active.")
