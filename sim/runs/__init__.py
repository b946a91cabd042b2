"""Runs of the real controller in the simulated world, and what they add up to."""
