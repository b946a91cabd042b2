"""The loop's side, through the real messenger process."""

import os
import signal
import time

from api.daemon.messenger_link import MessengerLink
from tests.api.notify.alerts.support import config_with
from tests.api.web.fakes import FakeController
from tests.waiting import until


def test_a_messenger_that_hangs_is_a_warning_and_is_replaced(webhook, tmp_path):
    hook, controller, now_s = webhook(), FakeController(), time.monotonic()

    def serve(step_s):
        nonlocal now_s
        now_s += step_s
        link.serve(controller, now_s)

    with MessengerLink(config_with(alerts={"ping_url": hook.url}), tmp_path) as link:
        until(lambda: serve(0.1) or hook.pings)
        first_pid = link.pid
        os.kill(first_pid, signal.SIGSTOP)
        until(lambda: serve(5) or link.warnings)
        assert list(link.warnings) == ["ping"]
        until(lambda: serve(0.1) or (link.pid not in (None, first_pid) and not link.warnings))


def test_without_alerts_or_mqtt_there_is_no_process(tmp_path):
    with MessengerLink(config_with(), tmp_path) as link:
        link.serve(FakeController(), time.monotonic() + 1000)
        time.sleep(0.05)
        assert (link.pid, link.warnings) == (None, {})
