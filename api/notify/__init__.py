"""Alerts and MQTT, and the process that sends them."""
