"""Encoders and Modbus sensors over pseudo-terminals."""

import json
import math
import termios
import time
from contextlib import closing
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest
import tomlkit

from safety.sensors.modbus import ModbusSettings
from stepper.drives.port import Order
from stepper.encoders.amt21 import Amt21Settings
from tests.tracker.devices.support import amt21_word, sample_of, settings_in
from tests.waiting import until
from tracker.devices import serial_line
from tracker.devices.hardware import open_hardware
from tracker.devices.polling import Poller
from tracker.devices.serial_line import SerialLine
from tracker.settings.tables import BusSettings


def line_to(adapter, timeout_s=2.0):
    return closing(SerialLine(BusSettings(port=str(adapter.link), baud=9600, timeout_s=timeout_s)))


def encoder(**changes):
    return Amt21Settings(driver="amt21", bus="b", **changes).read


def register(**changes):
    keys = {"driver": "modbus", "bus": "b", "address": 1, "register_address": 0} | changes
    return ModbusSettings(**keys).read


def port_giving(reply):
    return SimpleNamespace(
        reset_input_buffer=lambda: None,
        write=len,
        read=lambda count: reply[:count],
        in_waiting=len(reply[2:]),
    )


@pytest.mark.parametrize(
    ("changes", "angle_deg"),
    [
        ({}, 189.382),
        ({"bits": 12}, 2154 * 360 / 4096),
        ({"reversed": True}, 360 - 189.382),
        ({"zero_deg": 200}, 349.382),
        ({"turns_per_axis_turn": 4, "zero_deg": 7}, 189.382 / 4 - 7),
    ],
)
def test_the_amt21_datasheet_example(changes, angle_deg):
    assert encoder(**changes)(port_giving(b"\xab\x61")) == pytest.approx(angle_deg, abs=0.001)


def test_every_amt21_count_is_read_and_any_flipped_bit_is_caught():
    read = encoder()
    for count in range(16384):
        assert read(port_giving(amt21_word(count))) == count * 360 / 16384
    for word in (0x0000, 0xFFFF, *(0x61AB ^ 1 << bit for bit in range(16))):
        with pytest.raises(ValueError, match="check bits"):
            read(port_giving(word.to_bytes(2, "little")))
    with pytest.raises(ValueError, match="more than 2 bytes"):
        read(port_giving(amt21_word(1) * 2))


def test_half_a_frame_is_a_timeout_and_its_tail_is_not_the_next_reply(plug):
    adapter = plug("port", lambda request: amt21_word(4096)[:1])
    with line_to(adapter, 0.5) as line:
        with pytest.raises(TimeoutError, match="of 2 bytes"):
            line.ask(encoder())
        adapter.answer = lambda request: amt21_word(8192)
        adapter.send(amt21_word(4096)[1:])
        until(lambda: line.ask(lambda port: port.in_waiting))
        assert line.ask(encoder()) == 180


def test_a_late_reply_is_not_taken_for_the_other_encoders(plug, monkeypatch):
    late = []

    def answer(request):
        if request == b"\x54":
            late.append(amt21_word(4096))
            return None
        return late.pop() if late else amt21_word(8192)

    def let_it_arrive(seconds):
        adapter.send(until(lambda: late).pop())
        until(lambda: line.ask(lambda port: port.in_waiting == 2))

    monkeypatch.setattr(serial_line, "time", SimpleNamespace(sleep=let_it_arrive))
    adapter = plug("port", answer)
    with line_to(adapter, 0.5) as line:
        with pytest.raises(TimeoutError):
            line.ask(encoder(address=0x54))
        assert line.ask(encoder(address=0x58)) == 180


def test_a_port_has_one_user(plug):
    adapter = plug("port", lambda request: amt21_word(0))
    with line_to(adapter) as first, line_to(adapter) as second:
        assert first.ask(encoder()) == 0
        with pytest.raises(OSError, match="another program"):
            second.ask(encoder())


def test_encoders_appear_vanish_and_return_while_another_bus_is_dead(lgpio, plug, tmp_path):
    plug("weather", lambda request: None)
    counts = {0x54: 4096, 0x58: 2048}

    def answer(request):
        return amt21_word(counts[request[-1]])

    with open_hardware(settings_in(tmp_path), tmp_path) as hardware:
        azimuth, elevation = hardware.azimuth.encoder, hardware.elevation.encoder
        assert math.isnan(sample_of(azimuth, lambda s: "does not exist" in s.problem).value)
        plugged_mono_s = time.monotonic()
        adapter = plug("encoders", answer)
        sample_of(azimuth, lambda s: s.value == 90 and s.mono_s > plugged_mono_s)
        sample_of(elevation, lambda s: s.value == 45)
        adapter.unplug()
        sample_of(azimuth, lambda s: "does not exist" in s.problem)
        counts[0x54] = 8192
        plug("encoders", answer).send(b"\xab")
        sample_of(azimuth, lambda s: s.value == 180)
        sample_of(hardware.wind, lambda s: "does not answer" in s.problem)


WORDS = [3451, 0xFFF6, 0x0001, 0x0002, 0x4248, 0x0000, 0x8000, 0x7FC0, 0x0000]


def test_register_types_against_pymodbus(modbus_server):
    with line_to(modbus_server("port", {1: WORDS})) as line:
        for changes, value in [
            ({"scale": 0.1, "offset": -5}, 340.1),
            ({"function": 4}, 3451),
            ({"register_address": 1}, 65526),
            ({"register_address": 1, "type": "s16"}, -10),
            ({"register_address": 2, "type": "u32"}, 0x10002),
            ({"register_address": 2, "type": "u32", "word_order": "low-first"}, 0x20001),
            ({"register_address": 1, "type": "s32"}, -10 * 65536 + 1),
            ({"register_address": 4, "type": "f32", "fault_values": [-9999]}, 50.0),
        ]:
            assert line.ask(register(**changes)) == pytest.approx(value)


def test_faults_that_a_modbus_device_reports(modbus_server):
    with line_to(modbus_server("port", {1: WORDS}), 0.5) as line:
        for changes, why in [
            ({"register_address": 6, "type": "s16", "fault_values": [32768]}, "fault value"),
            ({"register_address": 6, "fault_values": [-32768]}, "fault value"),
            ({"register_address": 4, "type": "f32", "fault_values": [50]}, "fault value"),
            ({"register_address": 7, "type": "f32"}, "fault value nan"),
            ({"register_address": 500}, "refused register 500"),
        ]:
            with pytest.raises(ValueError, match=why):
                line.ask(register(**changes))


@pytest.mark.parametrize("spoilt", ["01 03 02 00", "01 03 02 00 2b 39 9b"])
def test_modbus_recovers_from_a_damaged_frame(plug, spoilt):
    replies = iter([spoilt, "01 03 02 00 2a 39 9b"])
    with line_to(plug("port", lambda request: bytes.fromhex(next(replies))), 0.5) as line:
        with pytest.raises(ValueError, match="damaged reply"):
            line.ask(register())
        assert line.ask(register()) == 42


def test_modbus_reopens_an_unplugged_port(plug):
    adapter = plug("port", lambda request: bytes.fromhex("01 03 02 00 2a 39 9b"))
    with line_to(adapter) as line:
        assert line.ask(register()) == 42
        adapter.unplug()
        with pytest.raises(OSError, match="check the adapter"):
            line.ask(register())
        plug("port", adapter.answer)
        assert line.ask(register()) == 42


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"type": "u16", "register_address": 1}, 90),
        ({"multi_turn": True, "turns_per_axis_turn": 60, "zero_deg": 100}, 32.25 * 6 - 100),
        ({"multi_turn": True, "turns": 100, "turns_per_axis_turn": 60, "reversed": True}, 406.5),
        ({}, "outside 0 to 4095"),
    ],
)
def test_modbus_encoders_share_a_bus_with_live_and_dead_sensors(
    lgpio, modbus_server, tmp_path, changes, expected
):
    modbus_server("weather", {1: [55], 3: [2, 1024]})
    fitted = {"driver": "modbus", "bus": "weather", "address": 3, "counts_per_turn": 4096}
    settings = settings_in(tmp_path, azimuth={"encoder": fitted | changes})
    with open_hardware(settings, tmp_path) as hardware:
        if isinstance(expected, str):
            sample_of(hardware.azimuth.encoder, lambda s: expected in s.problem)
        else:
            assert sample_of(hardware.azimuth.encoder).value == pytest.approx(expected)
        assert sample_of(hardware.wind).value == pytest.approx(5.5)
        sample_of(hardware.dni, lambda s: "device 2 does not answer" in s.problem)


@pytest.mark.parametrize("addresses", [[2] * 8, [2, 3, 4]])
def test_dead_devices_leave_the_bus_to_the_living_and_are_noticed_on_return(addresses):
    world = SimpleNamespace(now_s=0.0, dead=True, flow_at_s=[])

    def flow():
        world.flow_at_s.append(world.now_s)
        world.now_s += 0.025
        return 35.0

    def temperature():
        world.now_s += 0.4 if world.dead else 0.025
        if world.dead:
            raise TimeoutError("no answer")
        return 41.0

    def run(until_s):
        while world.now_s < until_s:
            wait_s = poller.poll()
            world.now_s += wait_s + 1e-9

    poller = Poller("bus", lambda: world.now_s)
    poller.add(flow, lambda: 0.1, device=1)
    others = [poller.add(temperature, lambda: 0.25, device=address) for address in addresses]
    run(30)
    settled = [at_s for at_s in world.flow_at_s if at_s > 5]
    assert max(b - a for a, b in pairwise(world.flow_at_s)) < 1.5
    assert max(b - a for a, b in pairwise(settled)) < 0.51
    assert len(settled) > 5 * 25
    assert all(other.latest().mono_s > 15 and other.latest().problem for other in others)
    world.dead = False
    run(32)
    assert [other.latest().value for other in others] == [41] * len(addresses)


def test_sensors_of_one_period_share_a_waking_again_after_one_has_hurried():
    world = SimpleNamespace(now_s=100.0, asked_s=[], wakings=0)

    def read():
        world.asked_s.append(world.now_s)
        world.now_s += 0.001
        return 0.0

    def run(until_s):
        world.asked_s, world.wakings = [], 0
        while world.now_s < until_s:
            wait_s = poller.poll()
            world.wakings += wait_s > 0
            world.now_s += wait_s
        return len(world.asked_s), world.wakings

    poller = Poller("bus", lambda: world.now_s, phase_s=0.007)
    hurried = poller.add(read, lambda: 0.1)
    poller.add(read, lambda: 0.1)
    run(100.99)
    hurried.period_s = lambda: 0.05
    assert run(102.04) == (32, 21)
    hurried.period_s = lambda: 0.1
    run(102.99)
    assert run(103.99) == (20, 10)


def test_on_a_full_bus_the_flow_waits_for_no_device_twice():
    world = SimpleNamespace(now_s=100.0, asked=[])

    def read(place):
        world.asked.append(place)
        world.now_s += 0.097
        return 0.0

    poller = Poller("bus", lambda: world.now_s)
    for place, period_s in enumerate((0.05, 0.05, 0.1, 0.25, 0.5)):
        poller.add(partial(read, place), partial(float, period_s), place)
    for _ in range(1000):
        poller.poll()
    flow_turns = [turn for turn, place in enumerate(world.asked) if place == 2]
    assert max(b - a for a, b in pairwise(flow_turns)) == 5


def test_an_encoder_is_read_twice_a_tick_only_while_its_motor_runs(lgpio, tmp_path):
    with open_hardware(settings_in(tmp_path), tmp_path) as hardware:
        axes = hardware.azimuth, hardware.elevation
        hardware.azimuth.drive.send(Order(1_000_000))
        assert [axis.encoder.period_s() for axis in axes] == [0.05, 0.1]


def test_a_bug_in_a_driver_is_a_problem_sample():
    poller = Poller("bus", lambda: 7.0)
    sensor = poller.add(lambda: 1 / 0, lambda: 0.5)
    assert sensor.latest() is None
    assert poller.poll() == 0.5
    assert sensor.latest()[1:] == (7.0, "division by zero")
    assert sensor.latest() is sensor.latest()


# The third passes the check bits even behind its echo. The last begins like its request.
EXCHANGES = [
    (register(), bytes.fromhex("01 03 02 00 2a 39 9b"), 42),
    (encoder(), amt21_word(4096), 90),
    (encoder(), amt21_word(amt21_word(0x54)[1]), amt21_word(0x54)[1] * 360 / 16384),
    (encoder(), amt21_word(0x54), 0x54 * 360 / 16384),
]


@pytest.mark.parametrize(("read", "reply", "value"), EXCHANGES)
def test_an_echo_is_dropped_if_it_is_set_and_named_if_it_is_not(plug, read, reply, value):
    def echo(request):
        adapter.send(request + reply[:-1])
        time.sleep(0.02)  # The last byte is still on the wire when the driver has its count.
        return reply[-1:]

    def ask(**bus):
        settings = BusSettings(port=str(adapter.link), baud=9600, timeout_s=0.15, **bus)
        with closing(SerialLine(settings, "roof")) as line:
            return line.ask(read)

    adapter = plug("port", lambda request: reply)
    assert ask() == value
    if reply[0] != 0x54:
        with pytest.raises(ValueError, match=r"set buses\.roof\.echo = false"):
            ask(echo=True)
    adapter.answer = echo
    assert ask(echo=True) == value
    with pytest.raises(ValueError, match=r"echoes each request; set buses\.roof\.echo = true"):
        ask()


@pytest.mark.parametrize("stop_bits", [1, 2])
def test_the_port_gets_its_stop_bits(plug, stop_bits):
    settings = BusSettings(port=str(plug("port", bytes).link), baud=9600, stop_bits=stop_bits)
    with closing(SerialLine(settings)) as line:
        flags = line.ask(lambda port: termios.tcgetattr(port.fileno())[2])
    assert bool(flags & termios.CSTOPB) == (stop_bits == 2)


def test_doctor_names_an_echo_a_missing_sign_and_the_makers_facts(
    lgpio, plug, modbus_server, sunward, tmp_path
):
    plug("encoders", lambda request: request + amt21_word(1024))
    modbus_server("weather", {1: [20, 0xFFCE, 0xFFCE], 2: [0] * 6})
    root, cold = str(tmp_path), {"driver": "modbus", "bus": "weather", "address": 1, "scale": 0.1}
    table = {
        "profile": "nipc",
        "site": {"latitude_deg": 3, "longitude_deg": 101},
        "storage": {"state_dir": root},
        "http": {"port": 0},
        "limits": {"flow_start_s": 1, "temp_age_max_s": 1.6},
        "buses": {name: {"port": f"{root}/{name}"} for name in ("encoders", "weather")},
        "sensors": {
            "cell_temp": [{"driver": "ds18b20", "device": "28-000000000001", "sysfs_root": root}],
            "coolant_temp": {**cold, "register_address": 1},
            "outlet_temp": {**cold, "register_address": 2},
            "sun": False,
        },
    }
    (tmp_path / "s.toml").write_text(tomlkit.dumps(table))
    checks = json.loads(sunward(f"doctor --config {root}/s.toml --json").out)["checks"]
    said = {check["name"]: check["detail"] for check in checks}
    assert "set buses.encoders.echo = true" in said["azimuth.encoder"]
    assert "6548.6 °C is outside -55 to 200; if it is below zero" in said["sensors.coolant_temp"]
    assert 'type = "s16"' in said["sensors.outlet_temp"]
    assert "dtoverlay=w1-gpio" in said["sensors.cell_temp[1]"]
    assert "Delta OHM" in said["sensors.dni"]
