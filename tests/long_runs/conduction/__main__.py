"""`make conduction`: the simulator's block against scikit-fem, and the budget against both."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from tests.long_runs.conduction import budget, elements

RISE_WITHIN, TIME_WITHIN = 0.03, 0.1


def against_elements(pool, count):
    rises, times = [], []
    for seed, (our_k, our_s, their_k, their_s) in enumerate(
        pool.map(elements.compare, range(count))
    ):
        print(f"Seed {seed}: {our_k:.1f} K and {their_k:.1f} K; {our_s:.2f} s and {their_s:.2f} s")
        rises.append(abs(our_k / their_k - 1))
        times.append(abs(our_s / their_s - 1))
    print(f"Against scikit-fem: the rise is within {max(rises):.1%}, the time {max(times):.1%}.")
    return max(rises) <= RISE_WITHIN and max(times) <= TIME_WITHIN


def against_the_truth(pool, count):
    every = list(pool.map(budget.compare, range(count), chunksize=10))
    for name, ratios in zip(budget.Ratios._fields, zip(*every, strict=True), strict=True):
        least, worst_seed = min(zip(ratios, range(count), strict=True))
        print(
            f"{name}: cautious by {least - 1:.1%} at least (seed {worst_seed}), "
            f"{median(ratios) - 1:.1%} in the median, and {max(ratios) - 1:.1%} at most"
        )
    hopeful = sum(min(ratios) < 1 for ratios in every)
    print(f"The budget is more hopeful than the truth on {hopeful} of {count} plants.")
    return not hopeful


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--receivers", type=int, default=10, help="for scikit-fem")
    parser.add_argument("--plants", type=int, default=500, help="for the budget")
    options = parser.parse_args()
    with ProcessPoolExecutor() as workers:
        agrees = against_elements(workers, options.receivers)
        sys.exit(not (against_the_truth(workers, options.plants) and agrees))
