"""`make evidence` knows every long run, and reports a failure with its last words."""

import re
from pathlib import Path

from tests.long_runs.evidence import ROOT, long_runs, run


def test_every_long_run_has_a_target_that_evidence_runs():
    makefile = (ROOT / "Makefile").read_text()
    recipes = "".join(re.search(rf"(?m)^{name}:.*\n(\t.*\n)+", makefile)[0] for name in long_runs())
    names = {path.stem for path in Path(__file__).parent.iterdir()}
    unrun = {name for name in names if not re.search(rf"long_runs[./]{name}\b", recipes)}
    assert unrun - {"__pycache__"} == {"evidence", "test_evidence"}


def test_a_line_gives_the_verdict_and_the_last_words(tmp_path):
    (tmp_path / "Makefile").write_text("good:\n\techo one; echo two\nbad:\n\techo why >&2; false\n")
    good, bad = (run(target, tmp_path, tmp_path) for target in ("good", "bad"))
    assert (good[0], good[1].split()[:2], good[1].split()[-1]) == (True, ["ok", "good"], "two")
    assert (bad[0], bad[1].split()[:2], bad[1].split()[-1]) == (False, ["FAILED", "bad"], "why")
