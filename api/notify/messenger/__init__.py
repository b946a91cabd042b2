"""The process for alerts and MQTT. Whatever the network does to it, the loop goes on."""
