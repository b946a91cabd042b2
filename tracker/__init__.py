"""Decide where to point."""

__all__: list[str] = []
