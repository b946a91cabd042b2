"""The encoder drivers. A driver is registered by its line in this import."""

from typing import Annotated

from safety.device import one_of
from stepper.encoders import (  # noqa: F401
    amt21,
    as5600,
    modbus,
)
from stepper.encoders.driver import EncoderDriver

Encoder = Annotated[EncoderDriver, one_of(EncoderDriver.__subclasses__())]
