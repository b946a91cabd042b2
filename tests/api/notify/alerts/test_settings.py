"""The settings for alerts, MQTT and the site's name. No slip may show a secret."""

import pytest

from tests.api.notify.alerts.support import config_with
from tests.servers import SECRET

URL = f"json://127.0.0.1/{SECRET}"
HEAD = 'profile = "nipc"\n[site]\nlatitude_deg = 36.1\nlongitude_deg = -115.2\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'[alerts]\nurls = "{URL}"', "alerts.urls = (not shown) is wrong; allowed: a list"),
        (f'[alerts]\nurl = ["{URL}"]', "did you mean urls?"),
        (f'[alert]\nurls = ["{SECRET}"]', "did you mean alerts?"),
        (f'[[alerts]]\nurls = ["{SECRET}"]', "alerts = (not shown)"),
        (f'[alerts]\nurls = ["{URL}", "{SECRET}"]', "alerts.urls[2]: must be one address"),
        (f'[alerts]\nurls = [["{SECRET}"]]', "alerts.urls[1] = (not shown)"),
        (f'[alerts]\n"{URL}" = true', "no such key"),
        (f'[alerts]\nping_url = "ftp://{SECRET}"', "alerts.ping_url: must be one address"),
        (f"[alerts]\nurls = [\n{SECRET},\n]", "line 7"),
        (f'[alerts]\nurls = ["{URL}"', "not valid TOML"),
        (f'to = "{URL}"', "site.to = (not shown)"),
        (f"password = {SECRET}", "line 5"),
        (f'[mqtt]\npwd = "{SECRET}"', "mqtt.pwd = (not shown)"),
        (f'[mqt]\npassword = "{SECRET}"', "did you mean mqtt?"),
        (f'[mqtt]\npassword = ["{SECRET}"]', "allowed: text in quotes"),
        (f'[mqtt]\npassword = "{SECRET}"', "no effect without mqtt.username"),
        (f'[mqtt]\nhost = "u:{SECRET}@broker"', "mqtt.host: must be a name or an IP address"),
        ('[mqtt]\nhost = "broker:1883"', "keys of their own"),
        ("[mqtt]\nport = 70000", "mqtt.port = 70000 is wrong"),
        ('[mqtt]\ndevice_id = "a/#"', "mqtt.device_id"),
        ('[mqtt]\ndiscovery_prefix = "a/+"', "mqtt.discovery_prefix"),
        ('name = "Roof\\nBcc: someone"', "site.name: must be one line"),
        ('time_zone = "Las Vegas"', "'Las Vegas' is not an IANA time zone"),
        ('time_zone = "America"', "is not an IANA time zone"),
        ('time_zone = "../UTC"', "is not an IANA time zone"),
    ],
)
def test_a_slip_is_named_without_its_secret(sunward, tmp_path, text, words):
    (tmp_path / "sunward.toml").write_text(HEAD + text, encoding="utf-8")
    code, out, err = sunward(f"check --config {tmp_path}/sunward.toml")
    assert (code, out) == (2, "")
    assert words in err
    assert SECRET not in err


def test_no_listing_of_the_settings_holds_a_secret():
    settings = config_with(
        alerts={"urls": [URL], "ping_url": f"http://127.0.0.1/{SECRET}"},
        mqtt={"host": "::1", "username": "u", "password": SECRET},
    )
    assert settings.alerts.urls[0].get_secret_value() == URL
    assert SECRET not in f"{settings!r} {settings.model_dump()} {settings.model_dump_json()}"
