"""The plant's own physics. The controller never reads these, only what follows from them."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from safety.section import Section
from sim.plants.choices import HYBRID
from sim.plants.custom import Custom
from sim.plants.description import limits_table, receiver_table
from sim.plants.settings import CustomPlant, Plant
from sim.plants.systems import system_tables
from stepper.encoders.amt21 import Amt21Settings
from tracker.settings.errors import SettingsError, explain, show
from tracker.settings.tables import Settings
from tracker.sky.site import AIR_MAX_C, Site


class _Description(Section):
    plant: CustomPlant


class _Choice(Section):
    plant: Plant = Field(discriminator="profile")


class SimSettings(Settings):
    plant: Plant = Field(discriminator="profile")

    @property
    def estimates(self) -> dict[str, float]:
        """The figures that a builder's description leaves out, by dotted key."""
        if not isinstance(self.plant, CustomPlant):
            return {}
        found = {f"plant.{key}": value for key, value in Custom(self.plant).estimates.items()}
        known = "air_max_c" in self.site.model_fields_set
        return found if known else found | {"site.air_max_c": self.site.air_max_c}

    def at(self, site: Site) -> Self:
        """The same plant at another place. It is still built for the air of its own site."""
        return self.model_copy(
            update={"site": site.model_copy(update={"air_max_c": self.site.air_max_c})}
        )

    @classmethod
    def described(cls, table: Mapping[str, Any]) -> dict[str, Any]:
        if "plant" not in table:
            raise SettingsError(
                'profile = "custom" needs a settings file with a [plant] table. '
                "`sunward init --profile custom` asks for it, and writes the file."
            )
        try:
            plant = _Description(plant=table["plant"]).plant
        except ValidationError as error:
            raise SettingsError(explain(error, _Description)) from None
        site = table.get("site")
        air_c = site.get("air_max_c") if isinstance(site, dict) else None
        if not (isinstance(air_c, int | float) and abs(air_c) < 1e3):
            air_c = AIR_MAX_C  # A wrong one is explained later, with the file's other errors.
        return {"receiver": receiver_table(plant, air_c), "limits": limits_table(plant, air_c)}

    @classmethod
    def chosen_systems(cls, profile: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
        if not isinstance(own := table.get("plant"), dict):
            return {}
        try:
            plant = _Choice.model_validate({"plant": own | {"profile": table["profile"]}}).plant
        except ValidationError:
            return {}  # It is explained later, with the file's other errors.
        controlled = plant.systems and HYBRID not in plant.systems
        return system_tables(plant, profile) if controlled else {}

    @model_validator(mode="before")
    @classmethod
    def _plant_is_the_profiles(cls, table: dict[str, Any]) -> dict[str, Any]:
        plant, profile = table.get("plant", {}), table.get("profile")
        if not isinstance(plant, dict):
            raise ValueError(f"plant = {show(plant)} is wrong; allowed: a table")
        if plant.get("profile", profile) != profile:
            raise ValueError(f"plant.profile must be left out, or be {show(profile)}")
        return {**table, "plant": {**plant, "profile": profile}}

    def with_12_bit_encoders(self) -> Self:
        """For the `rough` mount. Encoders that are coarser already stay as they are."""
        axes = {}
        for name, axis in (("azimuth", self.azimuth), ("elevation", self.elevation)):
            change = {"counts_per_turn": min(4096, axis.encoder.counts_per_turn)}
            if isinstance(axis.encoder, Amt21Settings):
                change = {"bits": 12}
            axes[name] = axis.model_copy(update={"encoder": axis.encoder.model_copy(update=change)})
        return self.model_copy(update=axes)
