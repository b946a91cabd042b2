"""Break the rules with mutmut, and fail unless the tests notice or survivors.toml says why not.

Any arguments name the only rules to break, such as `flow wind`.
"""

import configparser
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from contextlib import chdir
from pathlib import Path

import tomlkit
from mutmut.mutation.diff_apply import get_diff_for_mutant

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
KILLED_MIN = 0.95


def copy_rules(scratch):
    """A fresh copy: no verdict is cached, and no mutant can reach the real tree."""
    for folder in ("safety", "stepper", "tracker", "tests"):
        shutil.copytree(ROOT / folder, scratch / folder, ignore=shutil.ignore_patterns("*.pyc"))
    gates = configparser.ConfigParser()
    gates.read(ROOT / "tests/gates.ini")
    sources = [Path(*name.split(".")) for name in gates["run"]["source"].split()]
    project = tomllib.loads((HERE / "mutmut.toml").read_text())
    project["tool"]["mutmut"] |= {
        "source_paths": [str(p if p.is_dir() else p.with_suffix(".py")) for p in sources],
        "do_not_mutate": gates["run"]["omit"].split(),
        "pytest_add_cli_args_test_selection": [
            word for word in gates["run"]["command_line"].split() if "tests/" in word
        ],
    }
    (scratch / "pyproject.toml").write_text(tomlkit.dumps(project))


def mutmut(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "mutmut", *arguments],
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"mutmut failed:\n{done.stdout[-4000:]}{done.stderr}")
    return done.stdout


def chosen(module, modules):
    return module in modules or not modules


def describe(mutant):
    """Name a mutant by its change, because mutmut's numbers shift with every edit."""
    header, _, *lines = get_diff_for_mutant(mutant).splitlines()
    was, now = (" ".join(line[1:].strip() for line in lines if line[0] == sign) for sign in "-+")
    return f"{Path(header).name}: {was} => {now}".strip()


def main(modules):
    print("Mutating the rules; this takes about ten minutes.", flush=True)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        copy_rules(Path(scratch))
        mutmut(
            "run", "--max-children", str(os.cpu_count()), *(f"*.{module}.x*" for module in modules)
        )
        results = mutmut("results", "--all", "true").splitlines()
        verdicts = dict(line.strip().split(": ") for line in results)
        verdicts = {
            name: verdicts[name] for name in verdicts if chosen(name.split(".")[-2], modules)
        }
        # Only a failed test is a kill: a timeout may be no more than a busy machine.
        alive = Counter(describe(name) for name in verdicts if verdicts[name] != "killed")
    groups = tomllib.loads((HERE / "survivors.toml").read_text(encoding="utf-8"))["group"]
    listed = [mutant for group in groups if group["why"] for mutant in group["mutants"]]
    explained = Counter(mutant for mutant in listed if chosen(mutant.split(".")[0], modules))
    for mutant in (alive - explained).elements():
        print(f"Survives with no explanation: {mutant}")
    for mutant in (explained - alive).elements():
        print(f"Explained, but not a survivor: {mutant}")
    killed = len(verdicts) - alive.total()
    share = killed / len(verdicts)
    print(f"Killed {killed} of {len(verdicts)} mutants: {share:.1%}; {KILLED_MIN:.0%} is needed.")
    return 0 if share >= KILLED_MIN and alive == explained else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
