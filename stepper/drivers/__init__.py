"""Pulses on real pins, and the AMT21's wire format."""
