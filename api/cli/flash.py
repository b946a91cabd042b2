"""`sunward flash`."""

import tempfile
from pathlib import Path

from api.cli.commission import finish
from api.cli.common import ConfigFile, Json
from api.config.tables import Config
from api.errors import InputError
from tracker.settings.file import from_file, state_dir


def flash(config: ConfigFile, as_json: Json = False) -> None:
    """Build the board's firmware, write it to the Arduino Uno, and verify it.

    Take the capacitor off the board's RESET pin first. Exits with 1 if it could not be written.
    """
    from api.daemon.lock import sole_controller
    from stepper.drives.board_trial import release_for_flashing
    from stepper.firmware import build

    settings = from_file(Config, config)
    if not settings.has_board:
        raise InputError(
            f'{config} does not use the board. Give both axes drive = {{ driver = "board" }}.'
        )
    port = settings.board.port
    with (
        sole_controller(state_dir(settings, config), folder_needed=False),
        tempfile.TemporaryDirectory() as folder,
    ):
        try:
            build.require(*build.PACKAGES)
            image = build.build(Path(folder))
            release_for_flashing(port)
            build.write(image, port)
        except (build.MissingToolError, OSError) as error:
            raise InputError(f"Nothing was written: {error}") from None
        except build.FirmwareError as error:
            finish(False, str(error), as_json)
    said = (
        f"The firmware {build.firmware_id():08x} is written and verified. Put the capacitor back "
        "on RESET, and run `sunward doctor`."
    )
    finish(True, said, as_json, firmware=f"{build.firmware_id():08x}")
