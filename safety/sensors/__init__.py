"""Sensor drivers. They report the faults that a device itself shows, and judge nothing else.

A read returns a value, or raises: TimeoutError for silence on a bus, ValueError for a bad
answer, and any other OSError when the port or file has gone.
"""
