PYTHON ?= python3
BIN := .venv/bin
# One more than the cores, because the tests that run in real time mostly wait.
TEST_JOBS ?= $(shell expr $$(getconf _NPROCESSORS_ONLN) + 1)
# `make rules` has just run these, so the main run leaves them out.
RULE_TESTS := tests/safety/rules tests/stepper tests/tracker/avoidance tests/tracker/guiding
PINNED := -m pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt
# pip builds in an environment apart, which --constraint does not reach.
INSTALL := $(BIN)/python $(PINNED) --build-constraint constraints.txt
# Many containers set this. Each of the tests' processes would then compile pandas and scipy anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test rules mutate lint format docs campaign summer pause-test kill-test tutorial
.PHONY: install-test vm-test systemd-analyze bench accuracy days chromium constraints clean
.PHONY: slow-tests board-series conduction evidence system-tools mitsuba mosquitto avr-tools home-assistant home-assistant-constraints

run: .venv/run.stamp  ## Start the demo; options go in ARGS="--port 8081"
	$(BIN)/sunward demo $(ARGS)

test:  ## Everything that CI runs
	$(MAKE) --no-print-directory --jobs 3 lint rules system-tools
	$(BIN)/pytest -n $(TEST_JOBS) --dist loadgroup $(addprefix --ignore=,$(RULE_TESTS))

# One after the other, because apt allows only one user at a time.
system-tools:
	$(MAKE) --jobs 1 build/tools/promtool build/tools/nginx systemd-analyze chromium mosquitto avr-tools

# Alone and with no plugins: other tests cannot lend coverage, and are not slowed by measuring it.
rules: .venv/dev.stamp  ## The direct tests of the gated code, which must take every branch
	PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $(BIN)/coverage run --rcfile tests/gates.ini
	$(BIN)/coverage report --rcfile tests/gates.ini

mutate: .venv/dev.stamp  ## Break the rules on purpose; their tests must notice. ARGS="flow axis"
	$(BIN)/python -m tests.long_runs.mutation $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/dev.stamp
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

docs: .venv/dev.stamp  ## Renew the parts of the manual that come from the code
	$(BIN)/python -m tests.docs.generate

evidence: .venv/dev.stamp  ## Every long run, with one line for each; ARGS="days summer" runs those
	$(BIN)/python -m tests.long_runs.evidence $(ARGS)

campaign: .venv/dev.stamp  ## Random faults; ARGS="--profile dish --runs 500" or "--replay SEED"
	$(BIN)/python -m tests.long_runs.campaign $(ARGS)

summer: .venv/dev.stamp  ## Months with upsets and nobody to reset; ARGS="dish" runs one of them
	$(BIN)/python -m tests.long_runs.summer $(ARGS)

pause-test: .venv/dev.stamp  ## On the rig, a hundred escapes on a busy computer, and hangs and kills
	$(BIN)/python -m tests.long_runs.pauses $(ARGS)

board-series: .venv/dev.stamp  ## The firmware's core beside the Python drive, 1000 times
	$(BIN)/python -m tests.long_runs.board_series $(ARGS)

kill-test: .venv/dev.stamp  ## A hundred SIGKILLs of the daemon, which must lose nothing acknowledged
	$(BIN)/python -m tests.long_runs.kills $(ARGS)

slow-tests: .venv/dev.stamp  ## The few tests that CI has no time for
	$(BIN)/pytest -m slow -n 2 $(ARGS)

tutorial: .venv/dev.stamp  ## Follow docs/tutorial.md on the rig, at the small dish's real speed
	$(BIN)/pytest -m tutorial tests/whole_program/test_tutorial.py $(ARGS)

install-test:  ## The demo and the simulator, installed from a wheel and from git
	PYTHON=$(PYTHON) tests/long_runs/install/run.sh

vm-test:  ## The installer and the unit under real systemd, in QEMU; needs root on Debian 12
	tests/long_runs/vm/run.sh

# The unit's tests need it. Where it cannot be had they are skipped, or fail if CI=true.
systemd-analyze:
	@command -v $@ >/dev/null || [ "$$(id -u)" != 0 ] || \
		{ apt-get update -qq && apt-get install -qq --no-install-recommends systemd; } || true

# Where it cannot be had, its tests are skipped; with CI=true they fail.
build/tools/promtool:
	-command -v promtool || tests/get_tool.sh $@ /usr/bin/promtool "promtool prometheus"

# The proxy tests start one of their own. An installed package would start a service on port 80.
build/tools/nginx:
	-command -v nginx || tests/get_tool.sh $@ /usr/sbin/nginx "nginx nginx-light"

bench: .venv/mitsuba.stamp mosquitto  ## Speed and memory beside their targets; ARGS="pulses" runs one part
	$(BIN)/python -m tests.long_runs.bench $(ARGS)

mitsuba: .venv/mitsuba.stamp  ## Our flux maps beside those of an independent ray tracer
	$(BIN)/python -m tests.long_runs.mitsuba_check

conduction: .venv/conduction.stamp  ## The heat in a builder's block, beside scikit-fem and the budget
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.long_runs.conduction $(ARGS)

accuracy: .venv/dev.stamp  ## Pointing on ten crooked mounts; ARGS="--seeds 2"
	$(BIN)/python -m tests.long_runs.accuracy $(ARGS)

days: .venv/dev.stamp  ## Each plant tracks a clear day, and `yield` must agree on its energy
	$(BIN)/python -m tests.long_runs.days

# The browser tests need it. Where it cannot be had they are skipped, or fail if CI=true.
chromium:
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null || \
		[ "$$(id -u)" != 0 ] || { apt-get update -qq; DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq --no-install-recommends chromium fonts-dejavu-core; } || true

# The MQTT tests start one of their own. Where it cannot be had they are skipped, or fail if CI=true.
mosquitto:
	@command -v mosquitto >/dev/null || [ -x /usr/sbin/mosquitto ] || \
		[ "$$(id -u)" != 0 ] || { apt-get update -qq; DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq --no-install-recommends mosquitto; } || true

# The board's compiler, emulator and bootloader. Without them its tests are skipped, or fail if CI=true.
AVR_TOOLS := gcc-avr avr-libc avrdude libsimavr-dev arduino-core-avr
avr-tools:
	@dpkg --status $(AVR_TOOLS) >/dev/null 2>&1 || \
		[ "$$(id -u)" != 0 ] || { apt-get update -qq; DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq --no-install-recommends gcc $(AVR_TOOLS); } || true

home-assistant: .venv/dev.stamp build/home-assistant/stamp mosquitto  ## A real one finds the dish
	$(BIN)/python -m tests.long_runs.home_assistant build/home-assistant/bin/python

# Its libraries are far older than ours, so it has an environment and pins of its own.
build/home-assistant/stamp: home-assistant-constraints.txt
	python3.11 -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --requirement $<
	touch $@

home-assistant-constraints:  ## Renew the pins of that environment
	$(PYTHON) -m venv build/uv
	build/uv/bin/python $(PINNED) uv
	build/uv/bin/uv pip compile --quiet --no-header --no-annotate --python-version 3.11 --upgrade \
		--output-file home-assistant-constraints.txt tests/long_runs/home_assistant/requirements.in

# uv has an environment of its own, so this works even when the present pins cannot be installed.
constraints:  ## Renew every pinned version; ARGS="--upgrade-package numpy" renews only one
	$(PYTHON) -m venv build/uv
	build/uv/bin/python $(PINNED) uv
	build/uv/bin/uv pip compile --quiet --universal --no-header --python-version 3.11 \
		--all-extras --group tools --group mitsuba --group conduction \
		--output-file constraints.txt pyproject.toml $(or $(ARGS),--upgrade)

# Made anew, so that no package stays after its pin has gone. Python 3.11 adds its own setuptools.
.venv/pip.stamp: constraints.txt
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python $(PINNED) pip setuptools
	touch $@

.venv/run.stamp: pyproject.toml .venv/pip.stamp
	$(INSTALL) -e .
	touch $@

# The tests put a stand-in under rpi-lgpio, so its C dependency is not needed.
.venv/dev.stamp: pyproject.toml .venv/pip.stamp
	$(INSTALL) -e '.[dev]'
	$(INSTALL) --no-deps rpi-lgpio
	touch $@ .venv/run.stamp

# Mitsuba compiles its code with the system's LLVM library. Version 15 is too old for it.
.venv/mitsuba.stamp: .venv/dev.stamp
	@ldconfig -p | grep -q 'libLLVM[-.so]*\(19\|2\)' || [ "$$(id -u)" != 0 ] || \
		{ apt-get update -qq && apt-get install -qq --no-install-recommends libllvm19; } || true
	$(INSTALL) --group mitsuba
	touch $@

.venv/conduction.stamp: .venv/dev.stamp
	$(INSTALL) --group conduction
	touch $@

clean:
	rm -rf .venv build dist mutants .*_cache .hypothesis .coverage
