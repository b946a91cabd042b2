"""The model that belongs to each `[plant]` table."""

from sim.plants.box import Box
from sim.plants.custom import Custom
from sim.plants.dish import Dish
from sim.plants.linear import Linear
from sim.plants.microchannel import Microchannel
from sim.plants.model import Model
from sim.plants.nipc import Nipc
from sim.plants.settings import (
    CustomPlant,
    DishPlant,
    LinearPlant,
    MicrochannelPlant,
    NipcPlant,
    Plant,
)
from sim.plants.tower import NipcWithTower
from tracker.settings.errors import SettingsError


def model_of(plant: Plant) -> Model:
    match plant:
        case NipcPlant():
            return NipcWithTower(plant) if plant.cooler == "tower" else Nipc(plant)
        case DishPlant():
            return Box(plant) if plant.receiver == "box" else Dish(plant)
        case LinearPlant(receiver="hybrid"):
            raise SettingsError(
                'plant.receiver = "hybrid" is modelled in the steady state only, so it cannot run '
                "under the controller. Use `sunward receiver` or `sunward yield`."
            )
        case LinearPlant():
            return Linear(plant)
        case MicrochannelPlant():
            return Microchannel(plant)
        case CustomPlant():
            return Custom(plant)
