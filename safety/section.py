"""What every table of the settings file is built from."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# BCM numbers on the 40-pin header; 0 and 1 belong to the HAT EEPROM.
Pin = Annotated[int, Field(ge=2, le=27)]


class Section(BaseModel):
    """A table of the settings file: no unknown keys, no coercion, no NaN.

    `make docs` puts the docstring under each field into docs/settings.md.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)
