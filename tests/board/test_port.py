"""`sunward flash` and doctor's trial, with the emulated board behind a pseudo-terminal."""

import json
import os
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest
import tomlkit
from hatchling.builders.wheel import WheelBuilder

from api.daemon.lock import sole_controller
from sim.rig.board import RigBoard
from sim.rig.emulator import BOOT_ADDRESS, firmware_image, records
from stepper.drives import board_client, board_port
from stepper.drives.board_trial import try_board
from stepper.firmware import build
from tests.board.support import need_tools
from tests.support import BOARD, ROOT, settings_with, site
from tracker.devices.drives import setup_of


@pytest.fixture
def config(tmp_path):
    table = {"profile": "nipc", "site": site(3, 101), "storage": {"state_dir": "."}, **BOARD}
    path = tmp_path / "sunward.toml"
    path.write_text(tomlkit.dumps(table | {"board": {"port": str(tmp_path / "uno")}}))
    return path


@pytest.fixture
def board(tmp_path, monkeypatch):
    need_tools()
    # Unlike a real board, the emulator has to wait for its turn on a busy computer.
    monkeypatch.setattr(board_port, "ANSWER_S", 0.25)
    with closing(RigBoard(tmp_path / "uno")) as board:
        yield board


def load(board, image):
    with board.lock:
        board.uno.flash[:BOOT_ADDRESS] = [0xFF] * BOOT_ADDRESS
        for address, data in records(image):
            board.uno.flash[address : address + len(data)] = [*data]
        board.uno.power_on()


def trial(tmp_path):
    return list(try_board(str(tmp_path / "uno"), setup_of(settings_with(**BOARD))))


def test_an_installed_wheel_flashes_a_blank_board_through_its_bootloader(board, config, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    names = zipfile.ZipFile(wheel).namelist()
    assert [name for name in names if name.endswith((".hex", ".elf", ".so"))] == []
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--no-compile", "--target", tmp_path / "site", wheel], check=True)
    # This mark shows that the installed source was built, and not the checkout's.
    source = tmp_path / "site/stepper/firmware/chip.c"
    source.write_text(source.read_text() + "/* installed */\n")
    load(board, "")
    board.capacitor = False

    command = [sys.executable, tmp_path / "site/bin/sunward", "flash", "--json", "--config", config]
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    board.capacitor = True
    with closing(board_port.BoardPort(str(tmp_path / "uno"))) as port:
        _, extras = next(filter(None, (port.look() for _ in range(20))))
    assert f"{extras.firmware_id:08x}" == json.loads(done.stdout)["firmware"]
    (_, fits, words), (_, cured, _) = trial(tmp_path)
    assert (fits, "another release" in words, cured) == (False, True, True)


def test_doctor_approves_a_sound_board(board, tmp_path):
    assert [check[:2] for check in trial(tmp_path)] == [("board", True), ("board reset", True)]


@pytest.mark.parametrize(
    ("flags", "words"), [(["-DVERSION=2"], "speaks version 2"), (None, "does not answer")]
)
def test_other_firmware_is_named(board, tmp_path, monkeypatch, flags, words):
    monkeypatch.setattr(board_client, "START_S", 0.5)
    load(board, firmware_image(*flags) if flags else "")
    ((_, ok, said),) = trial(tmp_path)
    assert (ok, words in said, "sunward flash" in said) == (False, True, True)


def test_doctor_names_a_missing_port(tmp_path):
    ((_, ok, said),) = trial(tmp_path)
    assert (ok, "does not exist" in said) == (False, True)


def test_flash_says_why_it_refuses(sunward, config, tmp_path, monkeypatch):
    need_tools()

    def refusal():
        result = sunward(f"flash --config {config}")
        assert (result.code, result.out) == (2, "")
        return result.err

    assert "does not exist" in refusal()
    with sole_controller(tmp_path):
        assert "already running" in refusal()
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt-get install gcc-avr avr-libc binutils-avr avrdude" in refusal()
    config.write_text('profile = "nipc"')
    assert "does not use the board" in refusal()


def test_a_write_that_fails_says_what_to_try(tmp_path):
    need_tools()
    with pytest.raises(build.FirmwareError, match="Take the capacitor off"):
        build.write(tmp_path / "none.hex", str(tmp_path / "uno"))
