"""`sunward wiring`."""

from collections.abc import Iterable, Sequence

from api.cli.common import ConfigFile, Json, print_json
from api.config.tables import Config
from tracker.settings.file import from_file

CHIPS = (
    "These lines are for MAX31856 chips with type K thermocouples, an ADS1115 on I²C and an "
    "MCP3008\non SPI. If you have another chip, change its line."
)


def wiring(config: ConfigFile, as_json: Json = False) -> None:
    """Show the pins, the lines for config.txt and the parts that the settings need."""
    from api.reports import wiring as report

    settings = from_file(Config, config)
    pins, on_board = report.pins(settings), report.board_pins(settings)
    lines, parts = report.config_txt(settings), list(report.parts(settings))
    if as_json:
        print_json(
            {
                "pins": [each._asdict() for each in pins],
                "board_pins": [{"pin": pin, "use": use} for pin, use in on_board.items()],
                "config_txt": lines,
                "parts": [{"key": key, "part": part} for key, part in parts],
            }
        )
        return
    _print_rows("The pins of the Pi, which stand only 3.3 V", [("BCM", "Header", "Use"), *pins])
    if on_board:
        _print_rows("The pins of the board, which give 5 V", on_board.items())
    print("Add these lines to the end of /boot/firmware/config.txt, and reboot:\n")
    print(*(f"  {line}" for line in ("[all]", *lines)), sep="\n")
    print("\nThe pump then runs as soon as the Pi boots, so fill the coolant loop first.")
    if any(chip in line for line in lines for chip in ("maxtherm", "ads1115", "mcp3008")):
        print(CHIPS)
    print()
    _print_rows("The parts", parts)


def _print_rows(title: str, rows: Iterable[Sequence[object]]) -> None:
    texts = [[*map(str, row)] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    print(f"{title}:\n")
    for row in texts:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
    print()
