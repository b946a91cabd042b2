"""The whole settings file: the controller's part, the simulator's, and that of each service."""

from api.notify.alerts.settings import AlertSettings
from api.notify.mqtt.settings import MqttSettings
from api.web.settings import HttpSettings
from sim.settings import SimSettings
from tracker.settings.history import HistorySettings


class Config(SimSettings):
    http: HttpSettings = HttpSettings()
    history: HistorySettings = HistorySettings()
    alerts: AlertSettings = AlertSettings()
    mqtt: MqttSettings = MqttSettings()
