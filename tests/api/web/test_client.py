"""The command line and schemathesis as clients of a real `sunward demo`."""

import http.server
import json
import os
import re
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import httpx
import pytest

from tests.support import ROOT
from tests.waiting import until


@pytest.fixture(scope="module")
def demo_and_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("state-home")
    env = os.environ | {"XDG_STATE_HOME": str(home)}
    env.pop("SUNWARD_TOKEN", None)
    with (
        (home / "log").open("w") as log,
        subprocess.Popen(
            [sys.executable, "-m", "api", "demo", "--port", "0", "--speed", "10"],
            cwd=ROOT,
            env=env,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as process,
    ):
        try:
            url = re.search(r"http://\S+", process.stdout.readline())[0]
            assert until(lambda: get(f"{url}/healthz").status_code == 200)
            yield url, home
        finally:
            process.terminate()


@pytest.fixture(autouse=True)
def _no_token_at_hand(monkeypatch, tmp_path):
    monkeypatch.delenv("SUNWARD_TOKEN", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


@pytest.fixture
def demo(demo_and_home, monkeypatch):
    url, home = demo_and_home
    monkeypatch.setenv("XDG_STATE_HOME", str(home))
    return url


@pytest.fixture
def token(demo_and_home):
    return (demo_and_home[1] / "sunward-demo/token").read_text().strip()


@pytest.fixture
def deaf():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{bound.getsockname()[1]}"


def get(url):
    return httpx.get(url, timeout=60, trust_env=False)


def test_an_operator_drives_the_demo_with_its_token_file(sunward, demo):
    def send(line):
        return sunward(f"{line} --url {demo}")

    def status():
        return send("status --json").json

    assert (send("reset").code, send("track").out) == (0, "Tracking is on.\n")
    assert until(lambda: status()["state"] == "tracking")
    text = send("status").out
    assert re.match(r"state +tracking\n", text)
    assert re.search(r"^flow +\d+\.\d L/min, at least \d+", text, re.MULTILINE)
    assert send("mark --json").json["accepted"]

    assert send("stop").code == 0
    assert re.search(r"TRIP +operator-stop .*ready for a reset", send("status").out)
    refused = send("track --json")
    assert (refused.code, json.loads(refused.out)["accepted"]) == (1, False)
    assert refused.err.startswith("Refused: The motors are stopped.")
    assert "operator-stop" in send("reset --azimuth-deg 10").out

    for name in ("off-sun", "park", "stow"):
        assert (send(name).code, status()["wish"]) == (0, name)
    for line in ("nudge --up-deg -0.1", "scan"):
        assert "must be tracking" in send(line).err
    assert send("move --azimuth-deg 20 --elevation-deg 30").code == 0
    goal = {"azimuth_deg": 20, "elevation_deg": 30}
    assert until(lambda: status()["target"] == pytest.approx(goal))
    bad = send("move --azimuth-deg nan --elevation-deg 30")
    assert (bad.code, bad.err) == (2, "Error: 'azimuth_deg' should be a finite number.\n")


def test_the_settings_file_leads_to_the_port_and_the_token(
    sunward, demo_and_home, token, tmp_path, monkeypatch
):
    config, port = tmp_path / "dish.toml", httpx.URL(demo_and_home[0]).port
    config.write_text(f'profile = "nipc"\nstorage.state_dir = "state"\nhttp.port = {port}\n')
    assert sunward(f"status --config {config}").code == 0
    missing = sunward(f"stop --config {config}")
    assert (missing.code, "needs the token" in missing.err) == (2, True)
    assert list(tmp_path.iterdir()) == [config]

    (tmp_path / "state").mkdir()
    (tmp_path / "state/token").write_text(f"{token}\r\n")
    (tmp_path / "state/token").chmod(0o644)
    assert "chmod 600" in sunward(f"stop --config {config}").err
    (tmp_path / "state/token").chmod(0o600)
    assert sunward(f"stop --config {config}").code == 0

    monkeypatch.setenv("SUNWARD_TOKEN", "hush")
    wrong = sunward(f"stop --config {config}")
    assert (wrong.code, "refuses the token in SUNWARD_TOKEN" in wrong.err) == (2, True)
    assert "hush" not in wrong.err


def test_watching_outlasts_lost_contact_and_shows_no_old_numbers(sunward, demo, monkeypatch):
    waits = []

    def refuse(*_):
        raise ConnectionRefusedError

    def lose_contact_and_then_press_ctrl_c(seconds):
        if waits:
            raise KeyboardInterrupt
        waits.append(seconds)
        monkeypatch.setattr("http.client.HTTPConnection.connect", refuse)

    clock = SimpleNamespace(sleep=lose_contact_and_then_press_ctrl_c)
    monkeypatch.setattr("api.cli.client.time", clock)
    result = sunward(f"status --watch --json --url {demo}")
    live, lost = map(json.loads, result.out.splitlines())
    assert (result.code, "readings" in live) == (0, True)
    assert (lost["state"], "readings" in lost) == (None, False)


@pytest.mark.parametrize("line", ["status", "status --json", "off-sun"])
def test_nothing_listening_is_said_plainly(sunward, deaf, line):
    result = sunward(f"{line} --url {deaf}")
    assert (result.code, result.out) == (3, "")
    assert f"Nothing is listening at {deaf}" in result.err
    assert ("sunward safe" in result.err) == (line == "off-sun")


def test_another_kind_of_server_is_named_as_such(sunward):
    with http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler) as other:
        threading.Thread(target=other.handle_request, daemon=True).start()
        result = sunward(f"status --url 127.0.0.1:{other.server_port}")
    assert (result.code, "is not Sunward (HTTP 501)" in result.err) == (3, True)


@pytest.mark.parametrize(
    "url", ["ftp://localhost", "http://", "localhost:99999", "http://[", "me:hush@localhost", "''"]
)
def test_a_bad_url_is_bad_input(sunward, url):
    result = sunward(f"status --url {url}")
    assert (result.code, result.err[:20], "hush" in result.err) == (
        2,
        "Error: --url must be",
        False,
    )


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(demo, token, tmp_path):
    # 503 is the documented answer while the loop is late, as it may be on a busy machine.
    (tmp_path / "schemathesis.toml").write_text(
        '[checks.not_a_server_error]\nexpected-statuses = ["2xx", "4xx", "503"]\n'
    )
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    options = (
        f"run {demo}/openapi.json --checks {checks} --exclude-path /api/v1/stream --seed 1 "
        "--max-examples 10 --phases coverage,fuzzing --generation-database none "
        "--request-timeout 60 --suppress-health-check all --no-color"
    )
    before = get(f"{demo}/api/v1/events").json()["events"][-1]["id"]
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "schemathesis.cli",
            *options.split(),
            "-H",
            f"Authorization: Bearer {token}",
        ],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    events = get(f"{demo}/api/v1/events?after={before}&limit=1000").json()["events"]
    reached = {event["message"].split()[0] for event in events if event["kind"] == "command"}
    assert {"move", "nudge", "reset", "off-sun"} <= reached
