"""What the plant did: readings and events in `history.sqlite`, thinned with age."""
