"""Bringing up a new dish: starting settings, a health check, and moves by hand."""
