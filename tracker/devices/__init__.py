"""The production side of `tracker.ports`: pins, buses, the system clock and the state file."""
