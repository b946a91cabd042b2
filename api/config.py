"""The whole settings file: the controller's part, the simulator's and the web server's."""

from api.web.settings import HttpSettings
from sim.settings import SimSettings


class Config(SimSettings):
    http: HttpSettings = HttpSettings()
