"""The HTTP API, in a child process so that nothing there can delay the control loop."""
