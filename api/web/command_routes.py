"""The routes that command the dish."""

import time

from fastapi import APIRouter, Depends, HTTPException
from fastapi.security import HTTPBearer

from api.web.limits import COMMANDS_BURST, COMMANDS_PER_S, Rate, too_many
from api.web.problems import documented
from api.web.remote import URGENT, RemoteController
from api.web.schemas import Body, MoveBody, NudgeBody, ResetBody
from tracker.messages.commands import Command, CommandName, Outcome

PLAIN_COMMANDS: dict[CommandName, str] = {
    "track": "Track the sun whenever that is permitted",
    "off-sun": "Turn away from the sun",
    "park": "Go to the park position",
    "stow": "Go to the stow position",
    "stop": "Stop moving",
    "mark": "Record a sighting: the image is centred now",
    "scan": "Find the peak of the electrical output",
    "calibrate": "Fit the pointing model to the stored sightings",
}
# Only tells OpenAPI about the token. The guard has checked it.
NEEDS_TOKEN = [Depends(HTTPBearer(auto_error=False))]


def command_routes(controller: RemoteController) -> APIRouter:
    router = APIRouter(
        prefix="/api/v1",
        tags=["Commands"],
        responses=documented(409, 413, 415, 422, 429, 503),
        dependencies=NEEDS_TOKEN,
    )
    rate = Rate(COMMANDS_PER_S, COMMANDS_BURST)

    async def carry_out(command: Command) -> Outcome:
        if command.name not in URGENT and not rate.allows(time.monotonic()):
            raise too_many(f"At most {COMMANDS_PER_S:g} commands a second. This one was not sent.")
        outcome = await controller.command(command)
        if not outcome.accepted:
            raise HTTPException(409, outcome.message)
        return outcome

    def add_plain(name: CommandName, summary: str) -> None:
        @router.post(f"/{name}", name=name, summary=summary)
        async def plain(body: Body) -> Outcome:
            return await carry_out(Command(name))

    for name, summary in PLAIN_COMMANDS.items():
        add_plain(name, summary)

    @router.post("/reset", summary="Clear the latched trips, once their causes have gone")
    async def reset(body: ResetBody) -> Outcome:
        return await carry_out(Command("reset", body.azimuth_deg, body.elevation_deg))

    @router.post("/move", summary="Go to a position, under the same interlocks")
    async def move(body: MoveBody) -> Outcome:
        return await carry_out(Command("move", body.azimuth_deg, body.elevation_deg))

    @router.post("/nudge", summary="Shift the aim of a tracking dish")
    async def nudge(body: NudgeBody) -> Outcome:
        return await carry_out(Command("nudge", body.right_deg, body.up_deg))

    return router
