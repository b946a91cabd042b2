"""`make bench`: print each figure beside its target, and exit 1 if one is missed."""

import argparse
import importlib
import os
import subprocess
import sys

# Each is a module here with a function `measure`, which takes these options and yields figures.
PARTS = {
    "speed": (),
    "service": ("seconds",),
    "fast": (),
    "rays": (),
    "chart": (),
    "pulses": ("seconds",),
    "yield_scaling": (),
    "limits": (),
    "memory": ("days",),
}


def run(part, options):
    """Return whether every target was met."""
    module = importlib.import_module(f"tests.long_runs.bench.{part}")
    print(f"{part}: {module.__doc__} (Load average {os.getloadavg()[0]:.1f})", flush=True)
    met = True
    for figure in module.measure(*(getattr(options, name) for name in PARTS[part])):
        print(figure, flush=True)
        met &= not figure.missed
    return met


def main():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"default: all of {', '.join(PARTS)}")
    parser.add_argument("--seconds", type=int, default=30, help="of each load on the rig; 5 to 60")
    parser.add_argument("--days", type=int, default=3, help="to simulate for memory; 2 or more")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if not 5 <= options.seconds <= 60 or options.days < 2:
        parser.error("--seconds must be from 5 to 60, and --days 2 or more")
    if len(parts) == 1:
        return 0 if run(parts[0], options) else 1
    # A process each, so that no part inherits another's memory.
    command = [sys.executable, "-m", "tests.long_runs.bench"]
    command += [f"--seconds={options.seconds}", f"--days={options.days}"]
    failed = [part for part in parts if subprocess.call([*command, part])]
    print(f"Missed or failed: {', '.join(failed)}." if failed else "Every target is met.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
