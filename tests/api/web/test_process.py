"""Through the real web process."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from api.web.limits import CONNECTIONS_MAX, STREAMS_MAX
from api.web.link import WebError, WebLink
from api.web.settings import HttpSettings
from api.web.supervisor import restart_delay_s
from tests.api.web.fakes import AUTH, TOKEN, FakeController, Loop
from tests.waiting import until

ROOT = Path(__file__).parents[3]


def client_for(url):
    return httpx.Client(base_url=url, headers=AUTH, timeout=60, trust_env=False)


def healthy(client):
    try:
        return client.get("/healthz").status_code == 200
    except httpx.TransportError:
        return False


def messages(client):
    return [event["message"] for event in client.get("/api/v1/events").json()["events"]]


def test_it_serves_quietly_from_any_folder_and_leaves_nothing(tmp_path, monkeypatch, capfd):
    (tmp_path / "api").mkdir()
    (tmp_path / "api" / "__init__.py").write_text("raise SystemExit('the wrong api')")
    monkeypatch.chdir(tmp_path)
    with (
        WebLink(HttpSettings(port=0), TOKEN) as link,
        Loop(link.serve) as loop,
        client_for(link.url) as client,
    ):
        assert until(lambda: healthy(client))
        pid = link.pid
        os.kill(pid, signal.SIGINT)
        assert client.post("/api/v1/track", json={}).status_code == 200
        assert client.get("/api/v1/status").json()["state"] == "track"
        assert client.post("/api/v1/track", json={"x": "x" * 5000}).status_code == 413

        assert os.getpriority(os.PRIO_PROCESS, pid) == min(os.nice(0) + 10, 19)
        assert os.getpgid(pid) != os.getpgid(0)
        assert TOKEN not in Path(f"/proc/{pid}/cmdline").read_text()

        restarted = FakeController()
        restarted.note("restarted")
        with loop.running:
            loop.controller = restarted
        assert until(lambda: messages(client) == ["restarted"])
        assert link.pid == pid
    assert not Path(f"/proc/{pid}").exists()
    assert capfd.readouterr() == ("", "")


def test_off_sun_gets_through_every_limit_and_the_token_is_never_logged(capfd, caplog):
    with (
        WebLink(HttpSettings(port=0), TOKEN) as link,
        Loop(link.serve) as loop,
        client_for(link.url) as client,
        ExitStack() as stack,
    ):
        assert until(lambda: healthy(client))

        def send(request):
            address = ("127.0.0.1", client.base_url.port)
            connection = stack.enter_context(socket.create_connection(address, 60))
            connection.sendall(f"{request} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            return connection, int(connection.recv(4096).split()[1])

        watched = stack.enter_context(client.stream("GET", "/api/v1/stream"))
        assert watched.headers["content-type"].startswith("text/event-stream")
        streams = [send("GET /api/v1/stream") for _ in range(STREAMS_MAX)]
        assert [code for _, code in streams] == [200] * (STREAMS_MAX - 1) + [429]
        # As from a script that has the token in the wrong place, and never hangs up.
        refused = [send(f"POST /api/v1/track?token={TOKEN}") for _ in range(CONNECTIONS_MAX + 20)]
        assert {code for _, code in refused} == {401}
        assert send(f"not HTTP, {TOKEN}")[1] == 400

        with client_for(link.url) as newcomer:
            assert newcomer.post("/api/v1/off-sun", json={}).status_code == 200
        assert [command.name for command in loop.controller.commands] == ["off-sun"]
        data = (line.removeprefix("data:") for line in watched.iter_lines() if "data:" in line)
        assert any(json.loads(text)["state"] == "off-sun" for text in data)

        streams[0][0].close()
        assert until(lambda: send("GET /api/v1/stream")[1] == 200)
    assert TOKEN not in "".join(capfd.readouterr()) + caplog.text


def test_a_killed_web_process_comes_back_with_the_events():
    with (
        WebLink(HttpSettings(port=0), TOKEN) as link,
        Loop(link.serve),
        client_for(link.url) as client,
    ):
        assert until(lambda: healthy(client))
        client.post("/api/v1/stow", json={})
        first_pid = link.pid
        os.kill(first_pid, signal.SIGKILL)
        assert until(lambda: link.pid not in (None, first_pid) and healthy(client))
        assert messages(client) == ["stow"]


def test_the_web_process_ends_when_the_controller_is_killed():
    script = f"""
import time
from api.web.link import HttpSettings, WebLink
with WebLink(HttpSettings(port=0), {TOKEN!r}) as link:
    print(link.url, flush=True)
    time.sleep(120)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as controller:
        try:
            with client_for(controller.stdout.readline().decode().strip()) as client:
                assert client.get("/healthz").status_code == 503
        finally:
            controller.kill()
        # The web process shares this stderr, which therefore ends only when both are gone.
        assert controller.communicate(timeout=60) == (b"", b"")


def test_a_controller_that_raises_is_logged_once(caplog):
    controller = FakeController()
    failures = []

    def broken_status():
        failures.append(None)
        raise ZeroDivisionError

    controller.status = broken_status
    with WebLink(HttpSettings(port=0), TOKEN) as link:
        assert until(lambda: link.serve(controller) or len(failures) == 2)
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]


def test_a_port_in_use_is_one_clear_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(WebError, match=rf"^Port {port} on 127.0.0.1 is in use\..*$"):
            WebLink(HttpSettings(port=port), TOKEN)


def test_restarts_back_off_until_one_lasts():
    delays_s = [0.0]
    for lived_s in [1] * 8 + [3600]:
        delays_s.append(restart_delay_s(delays_s[-1], lived_s))
    assert delays_s[1:] == [0.5, 1, 2, 4, 8, 16, 30, 30, 0.5]


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("api.web.link", {"fastapi", "starlette", "uvicorn"}),
        ("api.daemon.services", {"apprise", "paho", "requests", "fastapi"}),
        ("api.notify.alerts.alerter", {"pydantic", "numpy", "paho"}),
        ("api.notify.mqtt.bridge", {"pydantic", "numpy", "apprise"}),
        ("api.web.server", {"numpy", "pandas", "pvlib"}),
    ],
)
def test_neither_process_loads_the_libraries_of_the_other(module, unwanted):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert module in loaded
    assert not unwanted.intersection(loaded)
