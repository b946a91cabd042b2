"""Sensor drivers. They report the faults that a device itself shows, and judge nothing else."""
