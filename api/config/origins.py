"""Every setting in force, and where its value came from."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from pydantic import SecretStr

from api.config.tables import Config
from tracker.settings.defaults import fitted_defaults
from tracker.settings.errors import NOT_SHOWN
from tracker.settings.file import overlay, profile_table, without_unfit_timeouts
from tracker.settings.keys import leaves
from tracker.settings.tables import CUSTOM, Settings

Source = Literal["file", "profile", "plant", "estimate", "adjusted", "default"]

MEANINGS: dict[Source, str] = {
    "file": "It is written in your settings file.",
    "profile": "It comes from the profile, which describes someone else's plant.",
    "plant": "It is worked out from [plant].",
    "estimate": "Your [plant] leaves it out, so it is estimated on the safe side.",
    "adjusted": "The default did not fit your other settings, so it was moved.",
    "default": "It is Sunward's default.",
}
# The figures that the safety budget and the trips rest on, and that differ from plant to plant.
SAFETY_KEY = re.compile(
    r"receiver\.(heat_|cell_above_|working_c|damage_c|dark_|line_)"
    r"|limits\.(flow_nominal_l_min|cell_trip_c|cell_rise_k|coolant_trip_c)"
    r"|elevation\.(speed_deg_s|accel_deg_s2)|sensors\.flow\.per_hz"
)
SECRET_KEY = re.compile(r"(password|secret|token|url)s?$")


class Origin(NamedTuple):
    value: object
    source: Source


def origins(settings: Config, own: Mapping[str, Any], in_force: Settings) -> dict[str, Origin]:
    """By dotted key, with no secret in it.

    `own` is the file's table. `in_force` is the budget's settings, where `[plant]` has replaced
    each figure of `[receiver]` that was more hopeful.
    """
    profile = profile_table(Config, own)
    merged = overlay(without_unfit_timeouts(profile, own), own)
    followed = dict(leaves(Config.chosen_systems(profile, own)))
    sources: dict[str, Source] = {}
    layers: tuple[tuple[Source, Mapping[str, object]], ...] = (
        # A limit that is set, but by none of the layers below, was lengthened for slow devices.
        ("adjusted", {f"limits.{name}": None for name in settings.limits.model_fields_set}),
        ("plant" if settings.profile == CUSTOM else "profile", dict(leaves(merged))),
        # The flow meter is still a guess at someone else's hardware.
        ("plant", {key: None for key in followed if not key.startswith("sensors.")}),
        ("adjusted", fitted_defaults(merged, own)),
        ("estimate", settings.estimates),
        ("file", dict(leaves(own))),
    )
    for source, values in layers:
        sources |= dict.fromkeys(values, source)
    # A stock plant's model has the figures of its study as its defaults.
    unset: Source = "default" if settings.profile == CUSTOM else "profile"
    found, used = {}, dict(leaves(in_force))
    for key, value in (dict(leaves(settings)) | settings.estimates).items():
        if key.startswith("receiver.") and used[key] != value:
            found[key] = Origin(float(f"{used[key]:.4g}"), "plant")
        elif key != "plant.profile":
            source = sources.get(key, unset if key.startswith("plant.") else "default")
            found[key] = Origin(_unless_secret(key, value), source)
    return found


def borrowed(found: Mapping[str, Origin]) -> dict[str, object]:
    """The safety figures that are still a profile's."""
    return {
        key: origin.value
        for key, origin in found.items()
        if origin.source == "profile" and SAFETY_KEY.match(key)
    }


def _unless_secret(key: str, value: object) -> object:
    if isinstance(value, list):
        return [_unless_secret(key, each) for each in value]
    named = isinstance(value, str) and (SECRET_KEY.search(key) or re.search("://.*@", value))
    return NOT_SHOWN if named or isinstance(value, SecretStr) else value
