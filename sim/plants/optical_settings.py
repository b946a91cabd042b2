"""The keys of `[plant]` that every profile has for its mirrors and the wiring of its cells."""

from typing import Self

from pydantic import Field, model_validator

from safety.section import Section


class OpticalKeys(Section):
    slope_error_mrad: float = Field(default=0.0, ge=0, le=10)
    """The waviness of the mirrors, as the standard deviation of their slope about each axis. Take
    it from the mirror's data sheet. It widens the image, so the dish must turn farther."""
    canting_error_mrad: float = Field(default=0.0, ge=0, le=10)
    """How badly each flat mirror is aimed, as a standard deviation about each axis. Divide the
    scatter of the single images by twice the focal distance."""
    shading: bool = False
    """Whether the receiver and the neighbouring mirrors cast shadows on the mirrors. Leave it off
    if the area of the mirrors already leaves the shadows out."""
    blocking: bool = False
    """Whether neighbouring mirrors catch reflected light on its way to the receiver. Switch it on
    if there are no gaps between your mirrors."""
    cells: int = Field(default=1, ge=1, le=10_000)
    """The number of cells, which fill the receiver in rows and columns. Count them. One cell loses
    nothing to uneven light. With more, the safety budget counts the heat of a cell that its string
    holds back."""
    parallel_strings: int = Field(default=1, ge=1, le=100)
    """The number of equal series strings that are joined in parallel. Take it from your wiring. The
    strings follow the rows of cells."""
    bypass_diodes: bool = True
    """Whether each cell has a diode that lets the current pass it when it gets too little light.
    Take it from the data sheet of the cell assembly."""

    @model_validator(mode="after")
    def _strings_are_equal(self) -> Self:
        if self.cells % self.parallel_strings:
            raise ValueError(
                f"cells = {self.cells} cannot be divided into parallel_strings = "
                f"{self.parallel_strings} equal strings"
            )
        return self
