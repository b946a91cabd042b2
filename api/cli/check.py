"""`sunward check`."""

import sys

from api.cli.common import ConfigFile, Json, print_json
from api.config import Config
from api.errors import InputError
from safety.budget import Race
from tracker.budget import safety_budget
from tracker.settings_file import from_file


def check(config: ConfigFile, as_json: Json = False) -> None:
    """Check the settings and the safety budget."""
    from sim.plants.facts import optimistic_facts

    settings = from_file(Config, config, own_site=True)
    warnings = optimistic_facts(settings)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    races = safety_budget(settings)
    if as_json:
        cases = [
            {
                "case": race.case,
                "time_to_damage_s": round(race.damage_s, 2),
                "time_to_dark_s": round(race.dark_s, 2),
            }
            for race in races
        ]
        print_json({"safe": all(race.safe for race in races), "cases": cases, "warnings": warnings})
    else:
        print(
            f"Profile {settings.profile} at {settings.site.label}.\n\n"
            f"Safety budget at {settings.receiver.design_dni_w_m2:g} W/m², from the settings:"
        )
        for race in races:
            print(
                f"  {race.case}\n"
                f"    time to damage {race.damage_s:.1f} s; time to dark {race.dark_s:.1f} s "
                f"({race.detect_s:.1f} to notice, {race.move_s:.1f} to turn): "
                f"{'ok' if race.safe else 'TOO SLOW'}"
            )
    refuse_if_too_slow(races)


def refuse_if_too_slow(races: list[Race]) -> None:
    for race in races:
        if not race.safe:
            raise InputError(
                f"The safety budget fails. {race.case}: damage comes after {race.damage_s:.1f} s, "
                f"but getting the light off takes {race.dark_s:.1f} s. Raise "
                "elevation.speed_deg_s or elevation.accel_deg_s2, or lower limits.flow_low_s, "
                "limits.flow_age_max_s or limits.cell_trip_c."
            )
