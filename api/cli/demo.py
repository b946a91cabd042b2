"""`sunward demo`."""

import os
import shlex
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated

from typer import Option

from api.cli import inputs
from api.cli.common import Faults, mid_morning_utc_s, print_plant_notes, within
from api.config.tables import Config
from api.web.settings import HttpSettings
from sim.world.faults import parse_fault
from tracker.settings.file import from_table
from tracker.settings.history import HistorySettings

PAUSE_S = 0.02
# On a machine too slow for the speed asked, the API must still get its turn.
STRIDE_MAX_S = 30.0
ENERGY_EVERY_S = 2.0


def demo(
    port: Annotated[int, Option(help="The HTTP port, on loopback. 0 takes any free one.")] = 8080,
    speed: Annotated[float, Option(help="Simulated seconds for each real one.")] = 1.0,
    fault: Faults = None,
    profile: inputs.Profile = None,
    config: inputs.OwnConfig = None,
) -> None:
    """Run the controller, the API and the dashboard on a simulated plant, from mid-morning."""
    from api.cli.demo_panel import DemoPanel
    from api.daemon.log import EventPrinter, logging_in_background
    from api.daemon.metered import Metered
    from api.daemon.stopping import StopSignals
    from api.web.link import WebLink
    from api.web.token import TOKEN_VARIABLE, demo_token_folder, load_token
    from sim.plants.catalogue import model_of
    from sim.runs.simulation import Simulation
    from sim.weather.clear_sky import ClearSky
    from tracker.energy.counter import EnergyCounter
    from tracker.history.recorder import HistoryRecorder

    within("--port", port, 0, 65535)
    within("--speed", speed, 0.1, 10_000)
    faults = [parse_fault(text) for text in fault or ()]
    settings = from_table(Config, inputs.rehearsal_table(profile, config))
    folder = demo_token_folder()
    signals, printer = StopSignals(), EventPrinter()
    history = HistorySettings(write_every_s=min(max(speed, 1.0), 600.0))
    own_token = TOKEN_VARIABLE not in os.environ
    with (
        logging_in_background(),
        tempfile.TemporaryDirectory(prefix="sunward-demo-") as state_dir,
        HistoryRecorder(Path(state_dir), history, background=False) as recorder,
        EnergyCounter(settings, Path(state_dir), ENERGY_EVERY_S * speed) as energy,
        WebLink(
            HttpSettings(port=port),
            load_token(folder),
            recorder.path,
            demo=True,
            show_token=own_token,
            energy_file=energy.path,
            optics=model_of(settings.plant).optics,
        ) as link,
    ):
        site = settings.site
        simulation = Simulation(
            settings, ClearSky(site), mid_morning_utc_s(site), faults, state_dir=Path(state_dir)
        )
        panel = DemoPanel(simulation.world, speed)
        _welcome(settings, link.url, folder / "token", speed)

        def record() -> None:
            if simulation.controller:
                recorder.record(simulation.controller)
                energy.count(simulation.controller.snapshot())

        elapsed_s, last_mono_s = 0.0, time.monotonic()
        while not signals.received:
            simulation.run_until(elapsed_s, record)
            if simulation.operator:
                link.serve(Metered(simulation.operator, energy), recorder, panel)
                printer.catch_up(simulation.operator)
            time.sleep(PAUSE_S)
            now_mono_s = time.monotonic()
            elapsed_s += min(STRIDE_MAX_S, (now_mono_s - last_mono_s) * speed)
            last_mono_s = now_mono_s


def _welcome(settings: Config, url: str, token_file: Path, speed: float) -> None:
    from sim.facts import plant_budget

    print_plant_notes(settings.plant)
    if plant_budget(settings).objections:
        print(
            "Warning: `sunward check` refuses these settings, so a real dish would not start. "
            "The simulated one may refuse to track, or burn its cells.",
            file=sys.stderr,
        )
    token = f"$(cat {shlex.quote(str(token_file))})"
    if os.environ.get("SUNWARD_TOKEN"):
        token = "$SUNWARD_TOKEN"
    print(
        f"Sunward demo at {url}\n"
        f"A simulated {settings.profile} plant at {settings.site.label}, at {speed:g} times real "
        "time. Ctrl-C ends it.\n"
        "Open that address for the dashboard, or try:\n\n"
        f"  curl {url}/api/v1/status\n"
        f"  curl {url}/api/v1/off-sun --json '{{}}' -H \"Authorization: Bearer {token}\"\n",
        flush=True,
    )
