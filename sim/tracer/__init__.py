"""Trace the sunlight from the mirrors to the cells. The daemon never imports this."""
