"""Move an axis to an angle and know that it got there."""

__all__: list[str] = []
