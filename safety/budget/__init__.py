"""The safety budget: whether the light can be taken off before the cells are damaged."""
