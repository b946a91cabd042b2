from contextlib import ExitStack

import pytest

from tests.long_runs.kills.trial import Trial


@pytest.mark.slow
def test_what_was_acknowledged_outlives_a_kill_and_a_loss_would_be_noticed(tmp_path):
    with ExitStack() as stack:
        trial = Trial(stack, tmp_path, seed=1)
        for moment in ("new model", "history write"):
            assert trial.kill_once(moment) == []
        told = trial.told
        assert told.model_id >= 1
        assert told.events

        told.trips.add("cell-hot")
        told.model_id += 10
        told.events.add(("2020-01-01T00:00:00.000+00:00", "trip", "cell-hot: never stored"))
        assert len(trial.losses()) == 4
