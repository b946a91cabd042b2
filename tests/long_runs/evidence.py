"""`make evidence`: every long run in turn, with one line for each. It takes some hours."""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
LOGS = ROOT / "build/evidence"


def long_runs(makefile=ROOT / "Makefile"):
    """Every target that starts something in tests/long_runs, or tests that CI leaves out."""
    rules = re.findall(r"(?m)^([a-z-]+):.*\n((?:\t.*\n)+)", makefile.read_text())
    starts = re.compile(r"tests\.long_runs\.(?!evidence)|long_runs/\S+\.sh|-m (tutorial|slow)")
    return [target for target, recipe in rules if starts.search(recipe)]


def run(target, folder=ROOT, logs=LOGS):
    """Return whether it passed, and its line."""
    logs.mkdir(parents=True, exist_ok=True)
    log, began_mono_s = logs / f"{target}.log", time.monotonic()
    with log.open("w") as file:
        command = ["make", "--silent", "--no-print-directory", target, "ARGS="]
        code = subprocess.run(command, cwd=folder, stdout=file, stderr=subprocess.STDOUT).returncode
    said = [line for line in log.read_text(errors="replace").splitlines() if line.strip()]
    last = next((line for line in reversed(said) if not line.startswith("make")), "")
    minutes = (time.monotonic() - began_mono_s) / 60
    return not code, f"{'FAILED' if code else 'ok':6} {target:14} {minutes:3.0f} min  {last[:120]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"default: all of {', '.join(long_runs())}")
    failed = 0
    for target in parser.parse_args().targets or long_runs():
        passed, line = run(target)
        failed += not passed
        print(line, flush=True)
    print(f"The whole output of each run is in {LOGS.relative_to(ROOT)}.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
