"""`sunward settings`."""

import json

from api.cli.common import ConfigFile, Json, print_json
from api.config.origins import MEANINGS, origins
from api.config.tables import Config
from sim.plants.choices import HYBRID
from tracker.settings.file import read_file


def settings(config: ConfigFile, as_json: Json = False) -> None:
    """Show every setting in force, and where its value came from. Secrets are not shown."""
    from sim.facts import plant_budget

    whole, own = read_file(Config, config)
    # The hybrid has no budget.
    in_force = whole if HYBRID in whole.plant.systems else plant_budget(whole).settings
    found = origins(whole, own, in_force)
    if as_json:
        every = {key: origin._asdict() for key, origin in found.items()}
        print_json({"profile": whole.profile, "settings": every})
        return
    for key, (value, source) in found.items():
        shown = "(not set)" if value is None else json.dumps(value, ensure_ascii=False)
        print(f"{source:<8}  {key} = {shown}")
    print("\nThe first word says where the value came from:")
    for source, meaning in MEANINGS.items():
        if any(origin.source == source for origin in found.values()):
            print(f"{source:<8}  {meaning}")
