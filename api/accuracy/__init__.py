"""The pointing accuracy report."""
