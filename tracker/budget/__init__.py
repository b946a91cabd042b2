"""The safety budget of a whole plant, what it does not cover, and the ways forward."""
