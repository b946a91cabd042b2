"""The watch for a computer whose pulses have more gaps than the budget counts."""

import pytest

from stepper.drives.port import Gaps
from stepper.gaps import GapWatch


@pytest.mark.parametrize(
    ("allowed", "fast_s", "lost_s", "share"),
    [
        (0, 3.9, 3, 1),
        (0, 4, 0.39, 1),
        (0, 4, 0.41, 0.8975),
        (0.2, 5, 1.49, 1),
        (0.2, 5, 2, 0.75),
        (0, 4, 4, 0.2),
        (0, -0.5, -0.5, 1),
    ],
)
def test_a_loss_beyond_the_budget_leaves_a_smaller_share(allowed, fast_s, lost_s, share):
    watch = GapWatch(allowed, Gaps(1, 20, 10))
    watch.update(Gaps(2, 20 + fast_s, 10 + lost_s), 0)
    assert (watch.share, bool(watch.warning)) == (pytest.approx(share), share < 1)


def test_the_worst_move_counts_for_ten_minutes():
    watch = GapWatch(0, Gaps())
    for now_s, gaps in ((0, Gaps(1, 4, 2)), (50, Gaps(2, 8, 3)), (649, Gaps(2, 12, 3))):
        watch.update(gaps, now_s)
    assert (watch.share, "lost 25% of its time" in watch.warning) == (0.5, True)
    assert watch.warning.endswith(
        "cooler for now. Find what keeps this computer busy, or run `sunward doctor` again."
    )
    watch.update(Gaps(2, 12, 3), 650)
    assert (watch.share, watch.warning) == (1, "")


def test_a_new_drive_is_judged_from_its_own_start():
    watch = GapWatch(0, Gaps(9, 500, 1))
    watch.update(Gaps(), 0)
    watch.update(Gaps(3, 4, 2), 1)
    assert watch.share == 0.5
