"""`sunward check`."""

import sys
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from api.cli.common import ConfigFile, Json, print_json, print_plant_notes
from api.config.origins import borrowed, origins
from api.config.tables import Config
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.budget.people import about_people, risks_to_people
from tracker.budget.too_slow import pace_warnings, why_too_slow
from tracker.settings.errors import SettingsError
from tracker.settings.file import read_file, state_dir
from tracker.settings.mistakes import likely_mistakes

if TYPE_CHECKING:  # Every command loads this file, and `sunward safe` must start fast.
    from tracker.budget.budget import Budget


def check(config: ConfigFile, as_json: Json = False) -> None:
    """Check the settings and the safety budget, and name the faults that are not covered."""
    from api.config.budget import budget_of
    from sim.facts import optimistic_facts
    from tracker.budget.remedies import refuse_unless_safe

    settings, own = read_file(Config, config, own_site=True)
    budget = budget_of(settings, state_dir(settings, config))
    warnings = [*optimistic_facts(settings), *warnings_of(budget)]
    shield_m, shield = _shield(settings, warnings)
    from_profile = borrowed(origins(settings, own, budget.settings))
    print_plant_notes(settings.plant)
    people = [*about_people(settings), *filter(None, [shield])]
    for warning in warnings if as_json else (each for each in warnings if each not in people):
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        figures = {"from_profile": from_profile, "estimated": settings.estimates}
        _print_json(budget, warnings, shield_radius_m=shield_m, people=people, **figures)
    else:
        _print(budget)
        print("\nPeople:")
        for line in people:
            print(textwrap.fill(line, 96, initial_indent="  - ", subsequent_indent="    "))
        _print_figures(
            f"These safety figures are still those of the profile {settings.profile}. Unless your "
            'plant is built like it, give your own, or use profile = "custom":',
            from_profile,
        )
        _print_figures(
            "These figures are estimated. If you know them, put them in the file:",
            settings.estimates,
        )
    refuse_unless_safe(budget)


def _shield(settings: Config, warnings: list[str]) -> tuple[float | None, str]:
    """The budget does not rest on the tracer, so a plant that it refuses gets only a warning."""
    from api.reports.shield import shield_words
    from sim.plants.catalogue import model_of
    from sim.tracer.study import checked_tracer, shield

    optics = model_of(settings.plant).optics
    try:
        beam = shield(checked_tracer(optics), settings)
    except SettingsError as error:
        warnings.append(f"The beam cannot be traced, so no shield is given. {error}")
        return None, ""
    return round(beam.reach_m, 2), shield_words(optics, beam)


def warnings_of(budget: "Budget") -> list[str]:
    settings = budget.settings
    lines = [*likely_mistakes(settings), *pace_warnings(settings), *risks_to_people(settings)]
    if not (budget.objections or budget.lying_meter_race.safe):
        lines.append(
            "Two faults can burn the cells: a flow meter that sticks, and then a coolant that "
            "stops before this is noticed. The meter is tested whenever the pump is off."
        )
    if budget.speed_deg_s < settings.elevation.speed_deg_s and not settings.has_board:
        source = "was measured to send" if budget.measured.pulses_s else "is assumed to send"
        lines.append(
            f"This computer {source} {budget.pulses_s:,.0f} pulses a second, so the budget takes "
            f"the elevation to turn at only {budget.speed_deg_s:.2g}°/s. Use fewer microsteps. "
            "`sunward doctor` measures the rate."
        )
    places = RestingPlaces(settings, KeepOut.from_settings(settings))
    if not places.never_lit(places.refuge):
        lines.append(
            "Within this travel, there is no place that stays clear of the sun all year. The dish "
            "is not safe with an untrusted clock, or parked without power."
        )
    return lines


def _print_json(budget: "Budget", warnings: list[str], **figures: object) -> None:
    from tracker.budget.not_covered import not_covered
    from tracker.budget.remedies import ways_forward

    gaps, drill = not_covered(budget), budget.measured.drill
    too_slow = list(why_too_slow(budget.settings))
    cases = [
        {
            "case": race.case,
            "time_to_damage_s": round(max(0.0, race.damage_s), 2),
            "time_to_dark_s": round(race.dark_s, 2),
            "time_to_notice_s": round(race.detect_s, 2),
        }
        for race in (*budget.races, budget.lying_meter_race)
    ]
    print_json(
        {
            "safe": not (budget.objections or too_slow),
            "hottest_cell_c": round(budget.hottest_c, 1),
            "weightiest_estimate": budget.doubt or None,
            "objections": budget.objections,
            "cases": cases,
            "warnings": warnings,
            "not_covered": list(dict.fromkeys(fault for gap in gaps for fault in gap.faults)),
            "not_covered_reasons": [gap._asdict() for gap in gaps],
            "tracks_up_to_c": round(budget.tracks_up_to_c(), 1),
            "ways_forward": too_slow + (ways_forward(budget) if budget.objections else []),
            "drill": drill and drill.model_dump(),
            **figures,
        }
    )


def _print(budget: "Budget") -> None:
    from tracker.budget.not_covered import about_the_board, lit_for, not_covered

    settings, drill, double = budget.settings, budget.measured.drill, budget.lying_meter_race
    source = f"and the drill of {drill.time_utc[:10]}" if drill else "(there was no drill yet)"
    dni_w_m2, limit_c = settings.receiver.design_dni_w_m2, settings.receiver.damage_c
    print(
        f"Profile {settings.profile} at {settings.site.label}.\n\n"
        f"With the pump on, at {dni_w_m2:g} W/m², in air of {settings.site.air_max_c:g} °C and "
        f"with no electrical load:\n  the hottest cell comes to {budget.hottest_c:.1f} °C; its "
        f"limit is {limit_c:g} °C"
    )
    if budget.too_hot:
        return
    if budget.hottest_c >= budget.tracks_up_to_c() and not budget.objections:
        print("  The dish leaves the sun before that, so it may rest on a hot day.")
    print(f"\nSafety budget at {dni_w_m2:g} W/m², from the settings {source}:")
    for race in (*budget.races, double):
        lost = "too slow, but this takes a leak or two faults" if race is double else "TOO SLOW"
        print(
            f"  {race.case}\n"
            f"    time to damage {max(0.0, race.damage_s):.1f} s; time to dark {race.dark_s:.1f} s "
            f"({race.detect_s:.1f} to notice, {race.move_s:.1f} to get the light off): "
            f"{'ok' if race.safe else lost}"
        )
    if budget.objections or any(why_too_slow(settings)):
        return
    print(f"\nIn that sun, the dish tracks with cells of up to {budget.tracks_up_to_c():.0f} °C.\n")
    if board := about_the_board(settings):
        print(f"{textwrap.fill(board, 96)}\n")
    gaps = not_covered(budget)
    print("Not covered:" if gaps else "Every single fault that Sunward knows is covered.")
    for gap in gaps:
        print(
            textwrap.fill(
                ", ".join(gap.faults),
                96,
                initial_indent="  ",
                subsequent_indent="  ",
                break_on_hyphens=False,
            )
        )
        print(textwrap.fill(gap.words, 96, initial_indent="    ", subsequent_indent="    "))
    if settings.shutter and settings.shutter.stands_s is None:
        print(
            "\nshutter.stands_s is not set, so this assumes that the closed shutter stands the "
            f"beam for {lit_for(settings)} or more."
        )
    if settings.sensors.power is None:
        print("\nA lost electrical load burns nothing. Only sensors.power would notice it.")
    if settings.sensors.wind is None:
        print("\nThere is no anemometer (sensors.wind), so the dish never stows by itself in wind.")


def _print_figures(heading: str, figures: Mapping[str, object]) -> None:
    if figures:
        print(f"\n{textwrap.fill(heading, 96)}")
        for key, value in figures.items():
            print(f"  {key} = {value:g}")
