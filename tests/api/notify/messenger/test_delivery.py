"""Through the real Apprise to servers on loopback, with the reports' clock in the test's hand."""

import itertools
import time
from contextlib import closing

from api.commissioning.messaging import examine_messaging
from api.notify.alerts.alerter import Alerter
from api.notify.alerts.ping import Pinger
from tests.api.notify.alerts.support import cause, config_with, report_of, setup_with, status_with
from tests.servers import SECRET, Webhook, free_port
from tests.waiting import until

NAME = 'Süd <b>"roof"</b> {x}'
TRIPPED = status_with(cause("flow-low", True, "Flow < 21 & falling."))
CLOCK_S = itertools.count(0, 5)


def run_until(alerter, done):
    until(lambda: alerter.step(report_of(TRIPPED, next(CLOCK_S)), False) or done())


def test_bad_addresses_hold_up_no_other_and_get_their_alert_after_a_restart(
    webhook, tmp_path, capfd
):
    broken, hung, well, port = webhook("broken"), webhook("hung"), webhook(), free_port()
    urls = [broken.apprise_url, hung.apprise_url, well.apprise_url]
    urls += [f"json://127.0.0.1:{port}/{SECRET}", f"nosuchservice://{SECRET}"]
    setup = setup_with(tmp_path, site={"name": NAME}, alerts={"urls": urls})
    with closing(Alerter(setup)) as alerter:
        run_until(alerter, lambda: well.posts and broken.asked > 1 and hung.asked)
        problem = alerter.problem
        # A send that is still under way would rightly be made again. Only the hung one may be.
        report = report_of(TRIPPED, next(CLOCK_S))
        until(lambda: alerter.step(report, False) or list(alerter._sending) == [1])
    assert problem.startswith("alerts.urls[1] did not take a message.")
    assert well.posts[0]["title"] == f"{NAME}: flow-low needs a person"
    assert "Flow < 21 & falling." in well.posts[0]["message"]

    broken.mood, hung.mood, corrected = "well", "well", webhook()
    setup["alerts"]["urls"][4] = corrected.apprise_url
    with Webhook(port=port) as was_down, closing(Alerter(setup)) as alerter:
        hooks = (broken, hung, well, was_down, corrected)
        run_until(alerter, lambda: all(hook.posts for hook in hooks) and not alerter.problem)
    assert [hook.posts for hook in hooks] == [well.posts[:1]] * 5
    shown = [problem, *capfd.readouterr(), (tmp_path / "alerts.json").read_text()]
    assert SECRET not in " ".join(shown)


def test_a_damaged_file_is_kept_and_alerts_go_on(webhook, tmp_path):
    hook = webhook()
    (tmp_path / "alerts.json").write_bytes(bytes(99))
    with closing(Alerter(setup_with(tmp_path, alerts={"urls": [hook.apprise_url]}))) as alerter:
        run_until(alerter, lambda: hook.told("Sunward: flow-low needs a person"))
    assert (tmp_path / "alerts.damaged-1.json").read_bytes() == bytes(99)


def test_only_a_fresh_report_pings_and_a_failure_does_not_quote_the_address(webhook):
    hook = webhook("broken")
    pinger, now_s = Pinger(hook.url, 60), time.monotonic()
    pinger.step(now_s - 100)
    until(lambda: pinger.step(now_s + 1000) or pinger.problem)
    assert pinger.problem == "alerts.ping_url cannot be fetched: the server answered with code 500."
    hook.mood = "well"
    until(lambda: pinger.step(now_s + 1030) or not pinger.problem)
    pinger.step(now_s + 1089)
    time.sleep(0.05)
    assert (hook.asked, hook.pings) == (2, 1)


def test_doctor_sends_only_if_asked_and_names_what_fails(webhook, mosquitto, tmp_path):
    well, broken = webhook(), webhook("broken")
    urls = [well.apprise_url, broken.apprise_url, f"nosuchservice://{SECRET}"]
    alerts, config = {"urls": urls, "ping_url": well.url}, tmp_path / "sunward.toml"
    config.touch()

    def verdicts(send_test, mode, **mqtt):
        config.chmod(mode)
        settings = config_with(alerts=alerts, mqtt=mosquitto.settings | mqtt)
        checks = list(examine_messaging(settings, config, send_test))
        assert SECRET not in str(checks)
        return [check.ok for check in checks], checks[-1].detail

    oks, last = verdicts(False, 0o644)
    assert (oks, well.asked) == ([True, True, False, True, True, True], 0)
    assert "chmod o-r" in last
    oks, last = verdicts(True, 0o600, password="wrong")
    assert oks == [True, False, False, True, False]
    assert "refuses the connection: Not authorized" in last
    assert (well.told("Sunward: test"), well.pings) == (1, 1)


def test_the_doctor_command_sends_the_test(sunward, webhook, tmp_path, monkeypatch):
    monkeypatch.setattr("api.commissioning.doctor.examine", lambda *_: ())  # There is no rig here.
    hook, config = webhook(), tmp_path / "sunward.toml"
    assert sunward(f"init --lat 36 --lon -115 --config {config}").code == 0
    code, out, _ = sunward(f"doctor --test-alert --config {config}")
    assert (code, "There is no address" in out) == (1, True)
    config.write_text(f'{config.read_text()}[alerts]\nurls = ["{hook.apprise_url}"]\n')
    assert sunward(f"doctor --test-alert --json --config {config}").json["ok"]
    assert hook.told("This is a test") == 1
