"""The app: its routes, and what stands in front of them."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware

from api.web.command_routes import command_routes
from api.web.demo_routes import demo_routes
from api.web.energy_routes import energy_routes
from api.web.guard import Guard
from api.web.history_routes import history_routes
from api.web.limits import Connections
from api.web.pages import page_routes
from api.web.problems import add_problem_handlers, documented
from api.web.read_routes import read_routes
from api.web.remote import RemoteController
from api.web.schemas import ReceiverView
from api.web.settings import Setup


def create_app(
    controller: RemoteController, setup: Setup, connections: Connections | None = None
) -> FastAPI:
    app = FastAPI(
        title="Sunward",
        version="1",
        responses=documented(401, 403),
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    settings = setup.settings
    app.add_middleware(
        Guard, settings=settings, token=setup.token, connections=connections or Connections()
    )
    if settings.allowed_origins:
        # Outside the guard: a preflight carries no token, and a refusal must be readable.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.allowed_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "Content-Type"],
        )
    add_problem_handlers(app)
    view = ReceiverView(**setup.receiver) if setup.receiver else None
    app.include_router(read_routes(controller, view))
    app.include_router(command_routes(controller))
    history_file = Path(setup.history_file) if setup.history_file else None
    app.include_router(history_routes(controller, history_file))
    app.include_router(energy_routes(Path(setup.energy_file) if setup.energy_file else None))
    app.include_router(page_routes())
    if setup.demo:
        app.include_router(demo_routes(controller, setup.token if setup.show_token else None))
    return app
