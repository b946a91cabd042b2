"""What the makers and the kernel say about a device, for when `doctor` finds it at fault."""

from safety.device_settings import (
    Ds18b20Settings,
    IioSettings,
    ModbusSettings,
    SensorSettings,
    ThermocoupleSettings,
)
from safety.sensors.iio import mains_filter_hz
from stepper.settings import Amt21Settings, EncoderSettings, ModbusEncoderSettings

AMT21 = (
    "AMT21 variants A to D work only at 2,000,000 baud; only E to H can use 115200. The adapter "
    "must switch direction in hardware. A new address needs the maker's programmer."
)
MODBUS = (
    "Many instruments come as address 1, at 19200 baud with even parity or at 4800 baud. Compare "
    "the bus's baud, parity and stop_bits with the manual."
)
THERMOCOUPLE = "The thermocouple needs an insulated junction."
DS18B20 = "A DS18B20 needs the line dtoverlay=w1-gpio in config.txt, and then a reboot."
DNI_REGISTER = (
    "Register 5 holds the DNI on a Kipp & Zonen instrument. A Delta OHM has it in register 2, "
    "and microvolts in register 5."
)
# The kinds of device, words of the problem, and the advice.
FOR_PROBLEMS = (
    ((Amt21Settings,), ("of 2 bytes", "check bits"), AMT21),
    ((ModbusSettings, ModbusEncoderSettings), ("does not answer", "damaged reply"), MODBUS),
    ((ThermocoupleSettings,), ("voltage out of range", "shorted", "jumped"), THERMOCOUPLE),
    ((Ds18b20Settings,), ("not on the 1-Wire bus",), DS18B20),
    (
        (IioSettings,),
        ("end of its range",),
        "An ADS1115 channel gets the 4.096 V range only if the overlay enables that channel.",
    ),
)


def advice_on(device: SensorSettings | EncoderSettings, problem: str) -> str:
    """Sentences to add after the problem, each with a space before it."""
    return "".join(
        f" {advice}"
        for kinds, signs, advice in FOR_PROBLEMS
        if isinstance(device, kinds) and any(sign in problem for sign in signs)
    )


def remark_on(device: SensorSettings, quantity: str) -> str:
    """What may be wrong although the device gives a believable number."""
    if quantity == "dni" and isinstance(device, ModbusSettings) and device.register_address == 5:
        return DNI_REGISTER
    if isinstance(device, ThermocoupleSettings) and mains_filter_hz(device) == 60:
        return (
            "It filters out 60 Hz. Where the mains has 50 Hz, root must write 50 to its file "
            "in_temp_filter_notch_center_frequency after each boot."
        )
    return ""
