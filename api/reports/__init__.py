"""Reports for people: pointing accuracy, charts, and the advice on a shield."""
