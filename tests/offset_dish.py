"""A TV dish with 12-bit Modbus encoders, and drivers that have no alarm output."""


def _axis(min_deg, max_deg, address, *pins):
    encoder = {"driver": "modbus", "bus": "encoders", "type": "u16", "counts_per_turn": 4096}
    return {
        "min_deg": min_deg,
        "max_deg": max_deg,
        "motor_steps": 200,
        "microsteps": 8,
        "gear_ratio": 200,
        "speed_deg_s": 3.6,
        "accel_deg_s2": 7.2,
        "drive": dict(zip(("step_pin", "dir_pin", "enable_pin"), pins, strict=True)),
        "encoder": encoder | {"address": address},
    }


OFFSET_DISH = {
    "profile": "custom",
    "site": {"latitude_deg": 18.52, "longitude_deg": 73.86, "altitude_m": 560},
    "plant": {
        "mirror_area_m2": 2.5,
        "focal_m": 1.08,
        "cells_m": 0.04,
        "cells": 16,
        "image_m": 0.05,
        "efficiency": 0.38,
        "cell_limit_c": 110,
        "block_kg": 3.5,
        "block_material": "copper",
        "flow_l_min": 5,
        "optical_efficiency": 0.85,
        "stack_m2_k_w": 0.00002,
        "block_to_water_w_k": 60,
        "radiator_w_k": 150,
        "water_l": 10,
    },
    "recovery": {"enabled": True},
    "azimuth": _axis(-120, 300, 1, 17, 27, 22),
    "elevation": _axis(0, 90, 2, 23, 24, 25),
    "buses": {"encoders": {"port": "/dev/sunward-encoders", "baud": 9600}},
    "sensors": {
        "flow": {"driver": "pulse", "pin": 12, "per_hz": 0.1333},
        "cell_temp": [{"driver": "ds18b20", "device": "28-000000000001"}],
        "coolant_temp": {"driver": "ds18b20", "device": "28-000000000002"},
        "wind": {"driver": "pulse", "pin": 6, "per_hz": 0.667},
    },
    "switches": {"estop": {"pin": 16}, "mains_lost": {"pin": 13}},
    "outputs": {"pump": {"pin": 5, "active": "low"}, "heartbeat": {"pin": 18}},
}
