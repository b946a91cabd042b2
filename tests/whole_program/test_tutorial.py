"""Do what docs/tutorial.md says, and see the answers that it shows."""

import builtins
import os
import re
import runpy
import shlex
import signal
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import tomlkit

from api.config.tables import Config
from tests.small_dish import small_dish
from tests.support import ROOT
from tests.waiting import PATIENCE_S, until
from tracker.settings.file import from_file, from_table, overlay

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
ANSWERS = dict(re.findall(r"(?m)^\| (.+) \| `(.+)` \|$", PAGE))
# These run until Ctrl-C. The two that choose a port get a free one.
SERVERS = {"demo": True, "rig": True, "run": False}
# A reader repeats these until the dish is ready.
REPEATED = ("status", "look", "reset")
# An answer that begins like this goes with an exit code other than 0.
BAD_NEWS = ("The safety budget fails", "Error", "FIX", "Motor and encoder")


def shows(output, lines):
    patterns = (".*".join(re.escape(part.strip()) for part in x.split("...")) for x in lines)
    return all(re.search(pattern, output) for pattern in patterns)


class Reader:
    def __init__(self, stack, sunward):
        self.sunward, self.output = sunward, ""
        self._stack, self._seen = stack, {}
        self._env = os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONPATH": str(ROOT)}

    def follow(self, text):
        for kind, block in re.findall(r"(?s)```(console|toml)\n(.*?)```", text):
            if kind == "toml":
                self._edit(block)
                continue
            for step in re.split(r"(?m)^\$ ", block)[1:]:
                command, *lines = step.splitlines()
                self._type([self._seen.get(word, word) for word in shlex.split(command)], lines)

    def serve(self, words):
        """Return the process, and a function that gives all that it has written."""
        log = Path(f"{words[0]}.log")
        with log.open("w") as file:
            command = [sys.executable, "-m", "api", *words]
            process = subprocess.Popen(command, env=self._env, stdout=file, stderr=file)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)

        def written():
            assert process.poll() is None, log.read_text()
            return log.read_text()

        return process, written

    def _edit(self, block):
        how, _, name = block.splitlines()[0].rpartition(" ")
        old = Path(name).read_text()
        if how == "# Add to the end of":
            Path(name).write_text(f"{old}\n{block}")
        else:
            assert all(table in old for table in re.findall(r"(?m)^\[.*\]", block))
            Path(name).write_text(tomlkit.dumps(overlay(tomllib.loads(old), tomllib.loads(block))))

    def _type(self, command, lines):
        program, *words = command
        if program == "export":
            name, value = words[0].replace("$PWD", str(Path.cwd())).split("=")
            self._env[name] = os.pathsep.join([value, self._env[name]])
        elif words[0] in SERVERS:
            port = ["--port", str(free_port())] if SERVERS[words[0]] else []
            process, written = self.serve(words + port)
            until(lambda: shows(written(), [line for line in lines if line != "^C"]))
            if "^C" in lines:
                process.send_signal(signal.SIGINT)
                assert process.wait(PATIENCE_S) == 0
        else:
            end_s = time.monotonic() + 2 * PATIENCE_S * any(word in REPEATED for word in words)
            code = self._finish(words)
            while not shows(self.output, lines) and time.monotonic() < end_s:
                time.sleep(1)
                code = self._finish(words)
            assert shows(self.output, lines)
            assert bool(code) == any(line.startswith(BAD_NEWS) for line in lines)
            if angles := re.search(r"azimuth (\S+)° and elevation (\S+)°", self.output):
                self._seen = dict(zip(("AZIMUTH", "ELEVATION"), angles.groups(), strict=True))

    def _finish(self, words):
        """Only the commands that use the rig's pins need a process of their own."""
        if words[0] in ("doctor", "set-zero", "verify-axis", "jog", "drill"):
            command = [sys.executable, "-m", "api", *words]
            done = subprocess.run(
                command, env=self._env, capture_output=True, text=True, timeout=2 * PATIENCE_S
            )
            code, out, err = done.returncode, done.stdout, done.stderr
        else:
            code, out, err = self.sunward(shlex.join(words))
        self.output = out + err
        print(f"$ sunward {shlex.join(words)}\n{self.output}")
        return code


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def reader(sunward, tmp_path, monkeypatch):
    unused = dict(ANSWERS)

    def answer(question):
        return next((unused.pop(part) for part in list(unused) if part in question), "")

    monkeypatch.setattr(builtins, "input", answer)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.setenv("SUNWARD_TOKEN", "the-readers-token")
    with ExitStack() as stack:
        yield Reader(stack, sunward)


def test_the_first_steps_give_the_small_dish(reader):
    reader.follow(PAGE.partition("## 4. ")[0])
    expected = from_table(Config, small_dish(recovery={"enabled": True}))
    assert from_file(Config, Path("sunward.toml"), own_site=True) == expected


@pytest.mark.tutorial
def test_the_whole_tutorial_ends_with_light_on_the_cells(reader):
    reader.follow(PAGE)
    truth = reader.sunward("rig-do --dir rig look --json").json
    assert truth["off_sun_deg"] < 0.3
    assert truth["light_on_cells"] > 0.9
    assert truth["cell_c"] < 110


def test_the_manuals_script_turns_the_demo_off_the_sun(reader, capsys, monkeypatch):
    (script,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"))
    _, written = reader.serve(["demo", "--port", "0"])
    url = until(lambda: re.search(r"http://127\.0\.0\.1:\d+", written()))[0]
    until(lambda: reader.sunward(f"status --url {url}").code == 0)
    Path("script.py").write_text(script.replace("http://127.0.0.1:8080", url))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    runpy.run_path("script.py")
    assert "flow" in capsys.readouterr().out
    assert reader.sunward(f"status --url {url} --json").json["wish"] == "off-sun"
