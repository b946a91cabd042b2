"""The questions by which `sunward init` learns a builder's own plant."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from api.commissioning.dialogue import NONE, Dialogue, refuse_unless_allowed
from api.config import typed
from api.config.tables import Config
from api.errors import InputError
from safety.device import Device
from safety.device_settings import OutputSettings
from safety.sensors.driver import ANY_KIND, SensorDriver
from safety.sensors.ds18b20 import Ds18b20Settings
from safety.sensors.pulse import PulseSettings
from safety.sensors.registry import measuring
from safety.sensors.thermocouple import ThermocoupleSettings
from safety.settings import ShutterSettings
from sim.plants.settings import WIDEST_SHARE, CustomPlant
from stepper.encoders.amt21 import Amt21Settings
from stepper.encoders.modbus import ModbusEncoderSettings
from stepper.settings import AxisSettings
from tracker.settings.conflicts import free_pins, pin_conflict
from tracker.settings.file import Table, profile_table
from tracker.settings.keys import leaves
from tracker.settings.tables import BusSettings
from tracker.sky.site import Site

LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001}
DEGREES = {"°": 1.0, "deg": 1.0}
SECONDS = {"s": 1.0}
W_K = {"w/k": 1.0}
# For each axis: the words for its angle, its usual travel, and its usual pins.
AXES = {
    "azimuth": ("clockwise from north", (-120, 300), (17, 27, 22)),
    "elevation": ("up from the horizon", (0, 90), (23, 24, 25)),
}
USUAL_RPM = 120
ANY_SENSOR: TypeAdapter[Device] = TypeAdapter(Annotated[SensorDriver, measuring(*ANY_KIND)])
PROBES = {"thermocouple": "iio-thermocouple", "ds18b20": "ds18b20"}


class Questions:
    """`table` grows into the settings file."""

    def __init__(self, dialogue: Dialogue, table: Table) -> None:
        self.table = table
        self._dialogue = dialogue
        self._value = dialogue.value
        self._driver = ""

    def ask_all(self) -> Table:
        say = self._dialogue.say
        say("\nPress Enter to take the answer in [brackets]. You can edit the file afterwards.")
        self._site()
        say("\nThe mirror and the receiver. A length may be in m, cm or mm.")
        self._plant()
        # Before any pin is chosen, because these take the fixed pins of their buses.
        say("\nThe sensors. Modbus and 4-20 mA sensors can be added to the file afterwards.")
        self._probes()
        self._bus()
        say("\nThe pins. Give each as its BCM (GPIO) number, not its place on the header.")
        self._flow_meter()
        for name in AXES:
            say(f"\nThe {name} axis.")
            self._axis(name)
            self._encoder(name)
        say("\nThe relays and the switches.")
        self._safety_parts()
        # These come last and may be left out, so that a script with fewer answers still works.
        with suppress(EOFError):
            say("\nThe heat in the cells. What you leave out is estimated.")
            self._heat()
        return self.table

    def _site(self) -> None:
        self._put("site.name", self._value("A name for the dish", Site, "name", NONE))
        zone = self._value("The time zone, such as Europe/Madrid", Site, "time_zone", NONE)
        self._put("site.time_zone", zone)

    def _plant(self) -> None:
        def ask(name: str, question: str, units: dict[str, float], **options: Any) -> Any:
            value = self._value(question, CustomPlant, name, units=units, **options)
            self._put(f"plant.{name}", value)
            return value

        def fits(beside_m: float, width_m: float) -> None:
            if beside_m + width_m > WIDEST_SHARE * focal_m:
                raise InputError(
                    f"{width_m:g} m is too wide for a focal distance of {focal_m:g} m. "
                    "For centimetres, write the unit too: 6 cm."
                )

        self._dialogue.say("The area of a round dish is 0.785 x its diameter x its diameter.")
        ask("mirror_area_m2", "The area of the mirror as the sun sees it, in m²", {"m2": 1.0})
        focal_m = ask("focal_m", "The distance from the mirror to the cells, in m", LENGTH)
        question = "The side of the square of cells, in m"
        cells_m = ask("cells_m", question, LENGTH, rule=lambda side_m: fits(side_m, side_m))
        question = "The width of the spot of light on the cells, in m"
        ask("image_m", question, LENGTH, default=cells_m, rule=partial(fits, cells_m))
        ask("efficiency", "The efficiency of the cells, such as 0.31 or 31%", {"%": 0.01})
        question = "The highest temperature that the cells can stand, in °C"
        ask("cell_limit_c", question, {"°c": 1.0, "c": 1.0})
        ask("block_kg", "The mass of the empty cooling block, in kg", {"kg": 1.0, "g": 0.001})
        metal = self._dialogue.choice("The metal of the block", ("copper", "aluminium"))
        self._put("plant.block_material", metal)
        question = "The flow of water, timed into a bucket, in L/min"
        ask("flow_l_min", question, {"l/min": 1.0, "l/h": 1 / 60})
        self._dialogue.say("If you do not know the next three, they are estimated.")
        question = "The watts from the block to the water for each kelvin, in W/K"
        ask("block_to_water_w_k", question, W_K, default=NONE)
        question = "The watts from the radiator to the air for each kelvin, in W/K"
        ask("radiator_w_k", question, W_K, default=NONE)
        question = "The share of the light that the mirror reflects; give it if it is over 90%"
        ask("optical_efficiency", question, {"%": 0.01}, default=NONE)

    def _heat(self) -> None:
        question = "The hottest air in which the dish must track, in °C"
        self._put("site.air_max_c", self._value(question, Site, "air_max_c", NONE, {"°c": 1.0}))
        for key, question in (
            ("peak_to_mean", "With a light guide: the brightest cell's light over the mean"),
            (
                "stack_m2_k_w",
                "The resistance under the cells, in m²K/W; soldered ones have 0.00001",
            ),
        ):
            self._put(f"plant.{key}", self._value(question, CustomPlant, key, NONE))

    def _probes(self) -> None:
        kind = self._dialogue.choice("The temperature sensor on the block", (*PROBES,))
        cell = self._probe("block", kind, "")
        self._put("sensors.cell_temp", [cell])
        question = "The temperature sensor in the water that comes in"
        if (kind := self._dialogue.choice(question, (*PROBES, NONE), kind)) != NONE:
            self._put("sensors.coolant_temp", self._probe("water", kind, cell["device"]))
        if self._dialogue.yes("Is there a sun sensor of four photodiodes on an ADS1115?", False):
            self._put("sensors.sun", profile_table(Config, {"profile": "nipc"})["sensors"]["sun"])

    def _probe(self, place: str, kind: str, taken: str) -> Table:
        def parse(text: str) -> str:
            device = text.lower()
            try:
                refuse_unless_allowed(model, "device", device)
            except InputError:
                raise InputError(f"{text!r} is not a name like {example}.") from None
            if device == taken:
                raise InputError(f"{device} is the sensor on the block. Each needs its own.")
            return device

        model: type[Ds18b20Settings | ThermocoupleSettings]
        if kind == "ds18b20":
            model, example, default = Ds18b20Settings, "28-0316a2794bff", None
            question = f"The name of the {place}'s DS18B20 in /sys/bus/w1/devices"
        else:
            model, example = ThermocoupleSettings, "spi0.0"
            question = f"The SPI position of the chip for the {place}'s thermocouple"
            default = "spi0.1" if taken == example else example
        return {"driver": PROBES[kind], "device": self._dialogue.ask(question, parse, default)}

    def _bus(self) -> None:
        self._driver = self._dialogue.choice("The encoders on the two axes", ("amt21", "modbus"))
        port = self._value("Their serial port", BusSettings, "port", "/dev/sunward-encoders")
        usual_baud = 115200 if self._driver == "amt21" else 9600
        baud = self._value("Their baud rate", BusSettings, "baud", usual_baud)
        self._put("buses.encoders", {"port": port, "baud": baud})

    def _flow_meter(self) -> None:
        def per_hz(text: str) -> float:
            if not 0.01 <= (pulses := typed.number(text, {})) <= 1e5:
                raise InputError(f"{pulses:g} is wrong; allowed: 0.01 to 100000 pulses a litre.")
            return float(f"{60 / pulses:.4g}")

        if self._dialogue.choice("The flow sensor", ("pulse", "switch"), "pulse") == "pulse":
            self._dialogue.say("If its label says F = 7.5 x Q, it gives 60 x 7.5 pulses a litre.")
            rate = self._dialogue.ask("Its pulses for each litre", per_hz)
            self._put("sensors.flow", {"driver": "pulse", "per_hz": rate})
        else:
            flow_l_min = self.table["plant"]["flow_l_min"]
            self._put("sensors.flow", {"driver": "flow-switch", "flow_l_min": flow_l_min})
        self._pin("sensors.flow.pin", "The pin of the flow sensor", 12)

    def _axis(self, name: str) -> None:
        counted, (usual_min_deg, usual_max_deg), usual_pins = AXES[name]
        like = self.table.get("azimuth", {})

        def ask(key: str, question: str, default: object = None, **options: Any) -> Any:
            value = self._value(question, AxisSettings, key, default, **options)
            self._put(f"{name}.{key}", value)
            return value

        def within(low_deg: float, high_deg: float) -> Callable[[float], None]:
            def rule(angle_deg: float) -> None:
                if not low_deg <= angle_deg <= high_deg:
                    raise InputError(
                        f"{angle_deg:g} is wrong; allowed: {low_deg:g} to {high_deg:g}."
                    )

            return rule

        least_deg, most_deg = (-720, 720) if name == "azimuth" else (-90, 100)
        question = f"The lowest {name} that it can reach, in degrees {counted}"
        rule = within(least_deg, most_deg - 20)
        min_deg = ask("min_deg", question, usual_min_deg, units=DEGREES, rule=rule)
        question, rule = f"The highest {name} that it can reach", within(min_deg + 20, most_deg)
        ask("max_deg", question, usual_max_deg, units=DEGREES, rule=rule)
        question = f"The full steps in one turn of the {name} motor"
        ask("motor_steps", question, like.get("motor_steps", 200))
        question = f"The microsteps that are set on the {name} driver, such as 8"
        ask("microsteps", question, like.get("microsteps"))
        question = f"The turns of the motor for one turn of the {name} axis, through all gears"
        ratio = ask("gear_ratio", question, like.get("gear_ratio"), units={":1": 1.0})
        self._dialogue.say(
            f"Many steppers are still strong at {USUAL_RPM} rpm, which here is "
            f"{6 * USUAL_RPM / ratio:.2g} degrees a second."
        )
        question = f"The top speed of the {name} axis, in degrees a second"
        speed_deg_s = ask("speed_deg_s", question, like.get("speed_deg_s"), units={"°/s": 1.0})
        question = f"The speed that the {name} axis can gain in a second, in degrees a second"
        ask("accel_deg_s2", question, 2 * speed_deg_s)
        for signal, usual in zip(("step", "dir", "enable"), usual_pins, strict=True):
            question = f"The {signal.upper()} pin of the {name} driver"
            self._pin(f"{name}.drive.{signal}_pin", question, usual)

    def _encoder(self, name: str) -> None:
        like = self.table["azimuth"].get("encoder", {})
        encoder: Table = {"driver": self._driver, "bus": "encoders"}
        amt21 = self._driver == "amt21"

        def ask(key: str, question: str, default: object, **options: Any) -> None:
            model = Amt21Settings if amt21 else ModbusEncoderSettings
            encoder[key] = self._value(question, model, key, default, **options)

        def is_its_own(address: int) -> None:
            if address == like.get("address"):
                raise InputError("That is the azimuth encoder's address. Each needs its own.")

        usual = ("0x54", "0x58") if amt21 else ("1", "2")
        ask("address", f"The address of the {name} encoder", usual[bool(like)], rule=is_its_own)
        if amt21:
            ask("bits", f"The bits of the {name} encoder, 12 or 14", like.get("bits", 14))
        else:
            question = f"The counts in one turn of the {name} encoder, such as 4096"
            ask("counts_per_turn", question, like.get("counts_per_turn"))
            question = f"The register that holds the {name} count"
            ask("register_address", question, like.get("register_address", 0))
            kinds = ("u16", "u32", "s32")[encoder["counts_per_turn"] > 1 << 16 :]
            question = f"The type of the {name} register"
            encoder["type"] = self._dialogue.choice(question, kinds, kinds[0])
        self._put(f"{name}.encoder", encoder)

    def _safety_parts(self) -> None:
        yes = self._dialogue.yes
        self._pin("outputs.pump.pin", "The pin of the pump's relay", 5)
        level = self._dialogue.choice("The level that runs the pump", ("high", "low"), "high")
        self._put("outputs.pump.active", level)
        if yes("Is there a shutter that closes in front of the cells without power?", False):
            self._pin("outputs.shutter.pin", "The pin that holds the shutter open", 13)
            self._pin("switches.shutter_closed.pin", "The pin of its switch for closed", 19)
            for key, question, default in (
                ("close_s", "The seconds that it takes to close", None),
                ("stands_s", "The seconds that it can stand the beam; none is for ever", NONE),
            ):
                value = self._value(question, ShutterSettings, key, default, SECONDS)
                self._put(f"shutter.{key}", value)
        for key, part, usual, is_usual in (
            ("switches.estop", "an emergency stop", 16, True),
            ("outputs.heartbeat", "a heartbeat relay", 18, False),
            ("outputs.fan", "a relay of its own for the fan", 6, False),
            ("switches.mains_lost", "a UPS that reports a loss of mains", 13, False),
        ):
            if yes(f"Is there {part}?", is_usual):
                self._pin(f"{key}.pin", f"The pin for {part}", usual)
        for name, usual_pins in (("azimuth", (19, 20)), ("elevation", (21, 26))):
            if yes(f"Are there limit switches on the {name} axis?", False):
                for end, usual in zip(("min", "max"), usual_pins, strict=True):
                    question = f"The pin of the switch at {name}.{end}_deg"
                    self._pin(f"switches.{name}_{end}.pin", question, usual)
        if yes("Is there a cup anemometer that gives pulses?", False):
            question = "Its wind speed in m/s for one pulse a second"
            per_hz = self._value(question, PulseSettings, "per_hz")
            if self._pin("sensors.wind.pin", "The pin of the anemometer", 6):
                self.table["sensors"]["wind"] |= {"driver": "pulse", "per_hz": per_hz}

    def _pin(self, key: str, question: str, usual: int) -> bool:
        """Return whether a pin was left for it."""
        values, sensors = dict(leaves(self.table)), dict(_sensors(self.table["sensors"], "sensors"))
        if not (free := free_pins(values, sensors)):
            self._dialogue.say(
                f"  No pin is left for {key.removesuffix('.pin')}, so it is left out."
            )
            return False

        def is_free(pin: int) -> None:
            if why := pin_conflict(values | {key: pin}, sensors):
                raise InputError(f"{why}.")

        default = usual if usual in free else free[-1]
        self._put(key, self._value(question, OutputSettings, "pin", default, rule=is_free))
        return True

    def _put(self, key: str, value: object) -> None:
        if value is not None:
            *tables, name = key.split(".")
            table = self.table
            for each in tables:
                table = table.setdefault(each, {})
            table[name] = value


def _sensors(entry: object, key: str) -> Iterator[tuple[str, Device]]:
    """The sensors whose answers are complete."""
    if isinstance(entry, list):
        for number, each in enumerate(entry, start=1):
            yield from _sensors(each, f"{key}[{number}]")
    elif isinstance(entry, dict) and "driver" in entry:
        with suppress(ValidationError):
            yield key, ANY_SENSOR.validate_python(entry)
    elif isinstance(entry, dict):
        for name, each in entry.items():
            yield from _sensors(each, f"{key}.{name}")
