"""Settings for MQTT. No message here may quote a value: a password may have slipped into it."""

import re
from typing import Annotated, Self

from pydantic import Field, SecretStr, Strict, field_validator, model_validator

from safety.section import Section


class MqttSettings(Section):
    """Without a host, MQTT is off. An empty `discovery_prefix` switches discovery off."""

    host: str | None = None
    """The name or IP address of the broker, without which MQTT is off. With Home Assistant's
    Mosquitto add-on, give that of Home Assistant."""
    port: int = Field(default=1883, ge=1, le=65535)
    """The port of the broker. With TLS it is usually 8883."""
    username: str | None = Field(default=None, min_length=1, max_length=1000)
    """The name of the dish's account. Make that account on the broker."""
    password: Annotated[SecretStr, Strict(False)] | None = None
    """The password of that account. Copy it from the broker, and keep the settings file private."""
    tls: bool = False
    """Whether the connection is encrypted and the broker's certificate is checked. Switch it on if
    the broker offers TLS."""
    ca_file: str | None = Field(default=None, pattern="^/")
    """The full path of the certificate that signed the broker's own. Give it if the system does not
    know that certificate. The service cannot read `/home`."""
    device_id: str = Field(default="dish", pattern=r"^[A-Za-z0-9_-]{1,40}$")
    """The name of the dish in the topics, in letters, digits, `-` and `_`. Give each dish on a
    broker its own."""
    discovery_prefix: str = Field(default="homeassistant", pattern=r"^([\w-]+(/[\w-]+)*)?$")
    """The topic under which Home Assistant looks for devices. Change it only if you changed it
    there. An empty text switches discovery off."""
    every_s: float = Field(default=10.0, ge=1, le=3600)
    """The time between two sets of readings. Lower it for finer charts. A change of state or a trip
    is always sent within a second."""
    commands: bool = False
    """Whether `off-sun`, `park` and `stow` are accepted over MQTT. Switch it on only if you trust
    everyone who can write to the broker."""

    @field_validator("host")
    @classmethod
    def _host_is_bare(cls, host: str | None) -> str | None:
        name, ipv6 = r"[\w-]{1,63}(\.[\w-]{1,63})*\.?", r"[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*"
        if host is not None and not re.fullmatch(f"{name}|{ipv6}", host, re.ASCII):
            raise ValueError(
                'must be a name or an IP address, such as "homeassistant.local". The port, the '
                "username and the password have keys of their own"
            )
        return host

    @model_validator(mode="after")
    def _keys_have_what_they_need(self) -> Self:
        for key, needed in (("password", "username"), ("ca_file", "tls"), ("commands", "host")):
            if getattr(self, key) and not getattr(self, needed):
                raise ValueError(f"{key} has no effect without mqtt.{needed}; set that too")
        return self
