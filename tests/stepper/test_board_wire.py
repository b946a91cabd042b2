"""The controller's wire to the board, with a line whose answers are scripted."""

import pytest

from safety.device import Pulses
from stepper.drives.board_frames import (
    BoardMotor,
    Extras,
    Setup,
    Start,
    decode_answer,
    encode_setup,
)
from stepper.drives.board_wire import NOISE, OTHER_FIRMWARE, RESTARTS, SILENT, UNSET, BoardWire, log
from stepper.drives.frames import Frames, encode_status
from stepper.drives.port import Gaps, Kind, Message, Phase, Report, Status

MOTORS = BoardMotor(1600.4, 3199.6, True), BoardMotor(0.2, 1e9, False)
SETUP = Setup(MOTORS, True, 0.5, 0x1F, 2, 0.25, 99.0)
STATUS = Status((Report(5, 9.0, True), Report(-7, 0.0, False)), 2, Phase.OBEYING, 3, 77, Gaps())
GUARD, STOP = Message(Kind.GUARD), Message(Kind.STOP)


class Line:
    def __init__(self, damaged_frames=0, **extras):
        self.damaged_frames, self.now_s, self.sent = damaged_frames, 100.0, []
        self.status, self.extras = STATUS, Extras(1, SETUP.tag, Start.POWER_ON, 0, 0, 0)
        self.extras, self.error, self.silent = self.extras._replace(**extras), None, False
        self.wire = BoardWire(self, SETUP, 1, lambda: self.now_s)

    def look(self):
        if self.error:
            raise OSError(self.error)
        return None if self.silent else (self.status, self.extras)

    def send(self, message):
        self.sent.append(message)

    def set_up(self, setup):
        self.sent.append(setup)

    def beat(self):
        self.sent.append("beat")

    def ask(self, after_s=0.125, **extras):
        self.now_s, self.extras = self.now_s + after_s, self.extras._replace(**extras)
        return self.wire.ask()

    def passes(self):
        self.sent = []
        self.wire.tell(GUARD), self.wire.beat(True), self.wire.tell(STOP)
        return self.sent


def lost(problem, phase=Phase.IDLE):
    reports = Report(5, 0, False, problem), Report(-7, 0, False, problem)
    return STATUS._replace(reports=reports, phase=phase)


def test_the_frames_are_as_the_manual_says():
    ((kind, number, body),) = Frames().feed(encode_setup(SETUP, 0x01020304, 9))
    rest = "04030201 4006 800c0000 0100 801a0600 05 f401 1f 02 90d00300 00879303"
    assert (kind, number, body) == (5, 9, SETUP.tag.to_bytes(4, "little") + bytes.fromhex(rest))
    other = SETUP._replace(motors=(BoardMotor(9, 0.1, False), BoardMotor(9, 9, True)))
    assert other._replace(enable_high=False).packed()[2:13].hex() == "0100000009000900000002"
    assert SETUP._replace(enable_lead_s=2).packed()[13:15].hex() == "d007"
    assert SETUP.tag not in (0, 1, other.tag)
    ((_, _, body),) = Frames().feed(encode_status(STATUS, 0))
    extras = bytes.fromhex("01000000 02000000 02 0400 0500 06")
    assert decode_answer(body + extras) == (STATUS, Extras(1, 2, Start.WATCHDOG, 4, 5, 6))


def test_a_new_board_gets_its_settings_before_any_order():
    line = Line(tag=0)
    nothing = Status((Report(0, 0, False, SILENT),) * 2, 0, Phase.IDLE, 0, 0, Gaps())
    assert (line.wire.status, line.wire.pulses(), line.passes()) == (nothing, None, [STOP])
    assert (line.ask(), line.ask(), line.sent[1:]) == (nothing, nothing, [SETUP, SETUP])
    assert (line.ask(tag=SETUP.tag), line.passes()) == (STATUS, [GUARD, "beat", STOP])


def test_a_board_with_other_settings_is_not_steered():
    line = Line(tag=5)
    assert (line.ask().reports[0].problem, line.sent, line.passes()) == (UNSET, [SETUP], [STOP])


def test_a_newcomer_waits_until_the_escape_that_the_board_holds_has_begun():
    line = Line()
    line.status = STATUS._replace(phase=Phase.GUARDING)
    assert (line.ask().reports[0].problem, line.passes()) == (SILENT, [STOP])
    for phase in (Phase.ESCAPING, Phase.GUARDING):
        line.status = STATUS._replace(phase=phase)
        assert line.ask() == line.status


@pytest.mark.parametrize(("every_s", "misses"), [(0.125, 8), (0.5, 5)])
def test_a_silent_board_gets_no_orders_and_is_lost_after_a_second_and_five_looks(every_s, misses):
    line = Line()
    for _ in range(2):
        line.silent = False
        assert line.ask() == STATUS
        line.silent = True
        assert [line.ask(every_s) for _ in range(misses - 1)] == [None] * (misses - 1)
        assert (line.wire.contact, line.passes()) == ("missed", [STOP])
        assert (line.ask(every_s), line.passes()) == (lost(SILENT), [STOP])


def test_a_port_that_has_gone_is_named_at_once_and_a_latch_is_kept():
    line = Line()
    line.status = STATUS._replace(phase=Phase.LATCHED)
    line.ask()
    line.error = "it has gone"
    assert (line.ask(), line.passes()) == (lost("it has gone", Phase.LATCHED), [STOP])
    line.error, line.silent = None, True
    assert line.ask() == lost(SILENT, Phase.LATCHED)


@pytest.mark.parametrize("start", Start)
def test_a_restart_is_named_until_the_board_has_its_settings_again(start, monkeypatch):
    line, logged = Line(), []
    monkeypatch.setattr(log, "warning", lambda text, *parts: logged.append(text % parts))
    line.ask()
    assert line.ask(tag=0, start=start) == line.ask() == lost(RESTARTS[start])
    assert logged == [f"The drive says that {RESTARTS[start]}."]
    other = Start((start + 1) % 3)
    assert line.ask(start=other) == lost(RESTARTS[other])
    assert line.ask(tag=SETUP.tag) == STATUS


def test_the_pulses_of_the_meter_add_up_through_a_rollover_and_a_restart():
    line = Line(flow_edges=65530)
    line.ask()
    line.ask(flow_edges=4, flow_age_ms=50)
    assert line.wire.pulses() == Pulses(10, 100.2, 100.25)
    line.ask(tag=0, flow_edges=1)
    assert line.wire.pulses().total == 10
    line.ask(tag=SETUP.tag, flow_edges=3)
    assert line.wire.pulses().total == 12


def test_five_damaged_frames_in_a_minute_are_noise_in_either_direction():
    line = Line(damaged_frames=40)
    line.ask(damaged_frames=254)
    line.damaged_frames += 1
    assert line.ask().warning == line.ask(damaged_frames=1).warning == ""
    line.damaged_frames += 1
    assert line.ask() == STATUS._replace(warning=NOISE)
    assert (line.ask(59.625).warning, line.ask().warning) == (NOISE, "")
    assert line.ask(damaged_frames=200).warning == NOISE


def test_the_firmware_of_another_release_works_with_a_warning():
    line = Line(firmware_id=2)
    assert (line.ask().warning, line.passes()) == (OTHER_FIRMWARE, [GUARD, "beat", STOP])
