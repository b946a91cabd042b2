"""Settings for alerts. No message here may quote an address: it holds a secret."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr, Strict

from safety.section import Section


def _shaped(pattern: str, example: str) -> AfterValidator:
    def check(address: SecretStr) -> SecretStr:
        if not re.fullmatch(pattern, address.get_secret_value(), re.IGNORECASE):
            raise ValueError(f'must be one address on one line, such as "{example}"')
        return address

    return AfterValidator(check)


AppriseUrl = Annotated[SecretStr, Strict(False), _shaped(r"[a-z0-9]+://.*", "ntfys://my-topic")]
WebUrl = Annotated[SecretStr, Strict(False), _shaped(r"https?://\S+", "https://example.org/ping")]


class AlertSettings(Section):
    """`lasting_s` is for a warning. `waiting_s` is for a stow, a rest or a recovery."""

    urls: list[AppriseUrl] = Field(default_factory=list, max_length=10)
    """The Apprise addresses that get every alert. Apprise's manual gives the form of the address
    for each service."""
    lasting_s: float = Field(default=600.0, ge=0, le=86_400)
    """How long a warning must last before you are told. Raise it if you get too many messages."""
    waiting_s: float = Field(default=3 * 3600.0, ge=0, le=7 * 86_400)
    """How long a stow, a rest off the sun or a wait for recovery must last before you are told.
    Raise it at a windy site."""
    daily_summary: bool = False
    """Whether the day's energy, availability and trips are sent each evening. Switch it on if you
    want a daily sign of life."""
    ping_url: WebUrl | None = None
    """An address that is fetched regularly while the controller works. Your monitoring service
    gives it to you."""
    ping_every_s: float = Field(default=60.0, ge=1, le=86_400)
    """The time between two pings. Keep it well under the time after which the monitoring service
    calls you."""
