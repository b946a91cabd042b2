"""`make docs`: rewrite the parts of the manual that come from the code."""

import re

from safety.causes import CAUSES, RESTS, RETURNS, TRIES
from sim.facts import plant_budget
from stepper import position, stall
from tests.docs.reference import HEAD, sections
from tests.small_dish import bare_dish, small_dish
from tests.support import ROOT, settings_with
from tracker.budget.not_covered import not_covered
from tracker.guiding import guide, trust
from tracker.settings.file import profile_names
from tracker.states import TABLE

RESPONSES = ("Stop", "Fault", "Stow", "Park", "Off sun", "Warn")
RECOVERIES = {RETURNS: "Waits", RESTS: "Cools down", TRIES: "Tries again"}


def table(*rows):
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([head, "|---" * len(rows[0]) + "|", *body])


def causes():
    def ends(cause):
        if cause.latches:
            return "By a reset"
        return (
            f"By itself, after {cause.clears_after_s:g} s" if cause.clears_after_s else "By itself"
        )

    rows = [
        (
            f"`{name}`",
            cause.meaning,
            f"{cause.response} {RESPONSES[cause.response - 1]}",
            ends(cause),
            RECOVERIES.get(cause.recovery, "Needs a reset" if cause.latches else ""),
        )
        for name, cause in CAUSES.items()
    ]
    return table(("Cause", "Meaning", "Priority and response", "Ends", "With recovery"), *rows)


def budget():
    rows = []
    for profile in profile_names():
        its = plant_budget(settings_with(profile))
        races = (*its.races[:2], its.lying_meter_race)
        times = (f"{race.dark_s:.2f} / {race.damage_s:.2f}" for race in races)
        gaps = ", ".join(f"`{fault}`" for gap in not_covered(its) for fault in gap.faults)
        rows.append((f"`{profile}`", *times, f"{its.tracks_up_to_c():.1f}", gaps))
    head = (
        "The pump stops (s)",
        "The coolant stops at once (s)",
        "It stops, and the flow meter is stuck (s)",
        "Hottest cell that may track (°C)",
    )
    return table(("Profile", *head, "Not covered"), *rows)


def cures():
    safe = small_dish()["plant"]
    plant, rows = {}, []
    for change, keys in {
        "The bare dish: 6 cm of glued cells on 0.4 kg of copper": (),
        "Soldered cells": ("stack_m2_k_w",),
        "A light guide": ("peak_to_mean",),
        "9 cm of cells on 1 kg of copper": tuple(safe),
    }.items():
        plant |= {key: safe[key] for key in keys}
        its = plant_budget(settings_with(**bare_dish(plant=plant, site={"air_max_c": 46})))
        damage_s = its.races[1].damage_s
        rows.append((change, f"{its.hottest_c:.0f}", f"{damage_s:.1f}" if damage_s > 0 else "None"))
    return table(("Change", "Hottest cell (°C)", "Time to damage with no coolant (s)"), *rows)


def states():
    lines = ["```mermaid", "stateDiagram-v2", "    direction LR", "    [*] --> starting"]
    lines.append('    state "any other state" as any')
    for row in TABLE:
        source = row.sources[0] if len(row.sources) == 1 else "any"
        lines.append(f"    {source} --> {row.dest}: {row.when}")
    return "\n".join([*lines, "```"])


def parts():
    machines = {
        "The angle of an axis, in `stepper/position.py`": position,
        "Stall recovery, in `stepper/stall.py`": stall,
        "Guiding, in `tracker/guiding/guide.py`": guide,
        "The trust in the sun sensor, in `tracker/guiding/trust.py`": trust,
    }

    def row(change):
        every = len(change.sources) == len(type(change.dest))
        sources = "any" if every else ", ".join(f"`{state}`" for state in change.sources)
        return change.event.capitalize(), sources, f"`{change.dest}`"

    return "\n\n".join(
        table((title, "From", "To"), *map(row, module.TABLE)) for title, module in machines.items()
    )


def settings():
    return "\n\n".join(f"### {title}\n\n{table(HEAD, *rows)}" for title, rows in sections())


PARTS = {
    "docs/safety.md": (causes, budget),
    "docs/heat.md": (cures,),
    "docs/architecture.md": (states, parts),
    "docs/settings.md": (settings,),
}


def renewed(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    for part in PARTS[page]:
        start = f"<!-- make docs: {part.__name__} -->\n"
        text, count = re.subn(f"(?s){start}.*?(?=<!-- end -->)", f"{start}{part()}\n", text)
        assert count == 1, start
    return text


if __name__ == "__main__":
    for page in PARTS:
        (ROOT / page).write_text(renewed(page), encoding="utf-8")
