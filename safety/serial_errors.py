"""Why a serial port cannot be opened, in words that say what to do."""

from errno import EACCES, EAGAIN, ENOENT

_ADVICE: dict[int | None, str] = {
    ENOENT: "it does not exist; check the adapter and the port's name",
    EACCES: "permission denied; add this user to the group dialout",
    EAGAIN: "another program is using it",
}


def why_not_opened(error: Exception) -> str:
    return _ADVICE.get(getattr(error, "errno", None), str(error))
