"""`make campaign`: many random runs, or with --replay one of them in detail."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from safety.causes import CAUSES, WARN
from tests.long_runs.campaign.excuses import BURN
from tests.long_runs.campaign.referee import Referee
from tests.long_runs.campaign.sabotage import causes_seen, without
from tests.long_runs.campaign.scenario import draw
from tests.support import settings_with
from tracker.settings.tables import CUSTOM
from tracker.sky.rough_sun import rough_sun

# Of the runs in which an interlock tripped, this many are run again without it.
REPLAYS_MAX = 25


def judge(seed, profile):
    scenario = draw(seed, profile)
    with causes_seen() as causes:
        verdict = Referee(scenario).judge()
    its_profile, faults = drawn = describe(scenario)
    for rule, seen in verdict.violations.items():
        print(
            f"VIOLATION, seed {seed} ({its_profile} {'+'.join(faults)}): {rule}: {seen}", flush=True
        )
    return verdict, drawn, scenario.refused, causes, scenario.settings.has_board


def describe(scenario):
    return scenario.settings.profile, [fault.name for fault in scenario.faults]


def changes(ours, stock, key=""):
    if not (isinstance(ours, dict) and isinstance(stock, dict)):
        return [] if ours == stock else [f"{key[1:]} = {ours}"]
    return [line for k in ours for line in changes(ours[k], stock.get(k), f"{key}.{k}")]


def replay(seed, profile):
    scenario = draw(seed, profile)
    settings = scenario.settings
    print(settings.profile, "sun", rough_sun(settings.site, scenario.start_utc_s))
    stock = settings_with("nipc" if settings.profile == CUSTOM else settings.profile)
    print(*changes(settings.model_dump(), stock.model_dump()), sep="; ")
    print(scenario.weather.at(scenario.start_utc_s), scenario.built.elevation)
    print(*scenario.faults, *scenario.commands, sep="\n")
    referee, last = Referee(scenario), None
    watch, world = referee.watch, referee.world

    def narrate():
        nonlocal last
        watch()
        lit = "lit " if world.receiver.on_cell_fraction > 0 else "dark"
        now = f"{lit} {referee.sim.state} {referee.sim.trips} under {sorted(world.faults.active)}"
        if now != last:
            last = now
            print(
                f"{world.elapsed_s:7.1f} s  axes {world.azimuth.angle_deg:7.2f} "
                f"{world.elevation.angle_deg:6.2f}  {world.pointing_error_deg:6.2f}° off  "
                f"{world.receiver.cell_c:5.1f} °C  {now}"
            )

    referee.watch = narrate
    verdict = referee.judge()
    print(verdict.broken or "Nothing was broken.")
    return [verdict]


def campaign(seeds, profile, pool):
    verdicts, drawn, refused, causes, boards = zip(
        *pool.map(partial(judge, profile=profile), seeds, chunksize=5), strict=True
    )
    hours = sum(verdict.simulated_s for verdict in verdicts) / 3600
    print(
        f"{len(verdicts)} runs, {hours:.0f} simulated hours; {dict(Counter(p for p, _ in drawn))}"
    )
    own = Counter(name for _, faults in drawn for name in faults if name.startswith("board-"))
    print(f"Plants with the board: {sum(boards)}; its own faults: {dict(own)}")
    print(f"Plants that check refused, and that were drawn again: {sum(refused)}")
    print(f"Runs with one fault: {sum(len(faults) == 1 for _, faults in drawn)}")
    print(f"Runs struck in steady light: {sum(verdict.struck_lit for verdict in verdicts)}")
    if timed := [verdict for verdict in verdicts if verdict.dark_s is not None]:
        spare_s = min(verdict.promised_s - verdict.dark_s for verdict in timed)
        print(
            f"Lone losses of coolant on lit cells at working temperature: {len(timed)}. The least "
            f"time to spare against check was {spare_s:.2f} s, and the hottest cell "
            f"{max(verdict.peak_cell_c for verdict in timed):.1f} °C."
        )
    excused = {}
    for verdict in verdicts:
        for name in {name for _, name in verdict.broken.values() if name}:
            excused.setdefault(name, []).append(verdict)
    for name, hit in sorted(excused.items()):
        burnt, some = sum(BURN in v.broken for v in hit), " ".join(str(v.seed) for v in hit[:5])
        print(f"Excused as {name}: {len(hit)} runs, {burnt} burnt ({some})")
    print(f"Runs with a violation: {sum(bool(v.violations) for v in verdicts)}", flush=True)
    return verdicts, causes


def miss(cause, seeds, profile):
    """Take an interlock out. Only runs in which it tripped can go differently."""
    for seed in seeds[:REPLAYS_MAX]:
        with without(cause):
            if violations := Referee(draw(seed, profile)).judge().violations:
                return f"Without {cause}, seed {seed} breaks: {', '.join(violations)}"
    return f"Without {cause}, no objection in {len(seeds[:REPLAYS_MAX])} runs that it tripped in"


def take_each_out(seeds, causes, profile, pool):
    names = [name for name, cause in CAUSES.items() if cause.response is not WARN]
    # Runs in which it was the only trip come first: in those, nothing else stood by.
    ranked = sorted(zip(seeds, causes, strict=True), key=lambda run: len(run[1]))
    tripped_in = [[seed for seed, seen in ranked if name in seen] for name in names]
    print(*pool.map(partial(miss, profile=profile), names, tripped_in), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", help="default: all of them")
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    parser.add_argument("--replay", type=int, metavar="SEED")
    parser.add_argument("--sabotage", action="store_true", help="then take each interlock out")
    options = parser.parse_args()
    if options.replay is None:
        every_seed = range(options.first, options.first + options.runs)
        with ProcessPoolExecutor(options.jobs) as workers:
            results, trips = campaign(every_seed, options.profile, workers)
            if options.sabotage:
                take_each_out(every_seed, trips, options.profile, workers)
    else:
        results = replay(options.replay, options.profile)
    sys.exit(any(verdict.violations for verdict in results))
