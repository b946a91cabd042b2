"""Keeping off the sun: the zone, the escape, routes round it, and where to rest."""
