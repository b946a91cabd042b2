"""The bridge on a real mosquitto."""

import json
import subprocess
from contextlib import contextmanager

import pytest

from api.notify.mqtt.bridge import Bridge
from tests.api.notify.alerts.support import cause, report_of, setup_with, status_with
from tests.servers import free_port
from tests.waiting import until

READINGS = {
    "flow": {"value": 35.0, "unit": "L/min", "valid": True},
    "coolant_temp": {"value": 31.0, "unit": "°C", "valid": False},
}
WELL = status_with(readings=READINGS)
CONNECTION = "sunward/dish/connection"
BUTTON = "homeassistant/button/sunward_dish/park/config"


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr("api.notify.mqtt.broker.RETRY_MIN_S", 0.05)


@contextmanager
def bridge_to(mosquitto, **mqtt):
    bridge = Bridge(setup_with(mqtt=mosquitto.settings | mqtt)["mqtt"], "Roof / #1")
    try:
        yield bridge
    finally:
        bridge.broker.stop()


def run_until(bridge, done, status=WELL):
    # The clock stands still, so only a change is published.
    return until(lambda: bridge.step(report_of(status, 0.0), False) or done())


def test_it_is_read_only_and_comes_back_after_the_broker_with_all_it_had_said(mosquitto):
    seen = mosquitto.listen()
    seen.client.publish(BUTTON, "{}", 1, retain=True).wait_for_publish()
    with bridge_to(mosquitto) as bridge:
        run_until(bridge, lambda: seen.last(CONNECTION) == "online" and seen.last(BUTTON) == "")
        assert seen.state()["readings"] == {"flow": 35.0, "coolant_temp": None}
        seen.command("park")
        tripped = status_with(cause("flow-low", True), readings=READINGS)
        run_until(bridge, lambda: seen.state()["needs_person"], tripped)
        assert (seen.state()["trips"], bridge.take_command()) == (["flow-low"], None)
        bridge.loop_is_silent()
        until(lambda: seen.last(CONNECTION) == "offline")

        mosquitto.stop()
        run_until(bridge, lambda: "cannot be reached: [Errno" in bridge.broker.problem)
        mosquitto.start()
        seen = mosquitto.listen()
        run_until(bridge, lambda: seen.last(CONNECTION) == "online" and seen.state())
        assert bridge.broker.problem == ""
    found = json.loads(seen.last("homeassistant/sensor/sunward_dish/electric_total/config"))
    wanted = {"device_class": "energy", "state_class": "total_increasing"}
    assert found == found | wanted | {"unit_of_measurement": "kWh"}
    assert found["device"]["name"] == "Roof / #1"


def test_only_three_commands_are_taken_and_never_a_retained_one(mosquitto):
    seen = mosquitto.listen()
    seen.command("stow", retain=True)
    with bridge_to(mosquitto, commands=True) as bridge:
        run_until(bridge, lambda: seen.last(CONNECTION) == "online")
        assert json.loads(seen.last(BUTTON))["payload_press"] == "park"
        seen.command("park", retain=True)
        for name in ("track", "reset", "stop", "", '{"name": "park"}'):
            seen.command(name)
        until(lambda: len(seen.replies()) == 6)
        assert not any(reply["accepted"] for reply in seen.replies())
        assert "retained" in seen.replies()[0]["message"]
        assert bridge.take_command() is None
        for name in ("off-sun", "park", "stow"):
            seen.command(name)
            assert until(bridge.take_command) == name


def test_tls_needs_a_certificate_that_is_trusted(mosquitto, tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = (
        "openssl req -x509 -nodes -newkey ed25519 -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True)
    with mosquitto.config.open("a") as file:
        file.write(f"listener {port} 127.0.0.1\ncertfile {certificate}\nkeyfile {key}\n")
    mosquitto.stop()
    mosquitto.start()
    seen = mosquitto.listen()
    with bridge_to(mosquitto, port=port, tls=True) as bridge:
        assert "certificate verify failed" in until(lambda: bridge.broker.problem)
    with bridge_to(mosquitto, port=port, tls=True, ca_file=str(tmp_path / "none")) as bridge:
        assert "mqtt.ca_file cannot be used" in bridge.broker.problem
    with bridge_to(mosquitto, port=port, tls=True, ca_file=str(certificate)) as bridge:
        run_until(bridge, lambda: seen.last(CONNECTION) == "online")
