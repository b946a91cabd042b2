"""Messages to people: when one is due, keeping it until it is delivered, and sending it."""
