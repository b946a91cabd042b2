"""Say whether light may be on the cells."""

__all__: list[str] = []
