"""The checks of `sunward doctor` for alerts and MQTT. They work while the daemon runs, too."""

import shlex
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from api.commissioning.doctor import Check
from api.config.tables import Config
from api.daemon.messenger_link import messenger_setup
from api.notify.alerts.record import Alert
from api.web.channel import Message

BROKER_WAIT_S = 10.0
TEST = Alert("info", "test", "This is a test from `sunward doctor`. Alerts reach this address.")
HOW_TO_TEST = "Add --test-alert to try it."


def examine_messaging(settings: Config, config: Path, send_test: bool) -> Iterator[Check]:
    setup = messenger_setup(settings, Path())
    alerts, mqtt = setup["alerts"], setup["mqtt"]
    if send_test and not (alerts["urls"] or alerts["ping_url"]):
        advice = "Add one. The rig's copy of your settings never has any."
        yield Check("alerts.urls", False, f"There is no address to send a test to. {advice}")
    for place, url in enumerate(alerts["urls"]):
        yield _address(place, url, setup["name"], send_test)
    if alerts["ping_url"]:
        yield _ping(alerts["ping_url"], send_test)
    if mqtt["host"]:
        yield _broker(mqtt)
    if (alerts["urls"] or alerts["ping_url"] or mqtt["password"]) and config.stat().st_mode & 0o004:
        advice = f"To keep them private, run: chmod o-r {shlex.quote(str(config))}"
        yield Check("secrets", True, f"Other users can read the settings' secrets. {advice}")


def _address(place: int, url: str, site_name: str, send_test: bool) -> Check:
    from api.notify.alerts.address import Address

    address = Address(place, url, site_name)
    if address.problem or (send_test and not address.send(TEST)):
        return Check(address.key, False, address.failure)
    detail = "It took a test message." if send_test else f"Apprise knows it. {HOW_TO_TEST}"
    return Check(address.key, True, detail)


def _ping(url: str, send_test: bool) -> Check:
    from api.notify.alerts.ping import fetch

    # Not unasked: a ping tells the service that the controller runs.
    problem = fetch(url) if send_test else ""
    detail = "It was fetched." if send_test else f"It is set. {HOW_TO_TEST}"
    return Check("alerts.ping_url", not problem, problem or detail)


def _broker(settings: Message) -> Check:
    from api.notify.mqtt.broker import Broker

    connected = threading.Event()
    # Under the daemon's own id, the broker would throw the daemon out.
    broker = Broker(settings, f"sunward_{settings['device_id']}_doctor", connected.set)
    broker.start()
    deadline_mono_s = time.monotonic() + BROKER_WAIT_S
    while not (connected.wait(0.02) or broker.problem or time.monotonic() > deadline_mono_s):
        pass
    ok, problem = connected.is_set(), broker.problem or f"{broker.name} does not answer."
    broker.stop()
    return Check("mqtt", ok, f"{broker.name} accepts the connection." if ok else problem)
