"""Be the world: mount, optics, receiver, weather and faults."""

__all__: list[str] = []
