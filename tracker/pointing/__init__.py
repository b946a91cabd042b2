"""The mount's geometric errors: their model, the sightings that show them, and the fit."""
