"""Ask questions until each answer is one that the settings allow."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from api.config import typed
from api.errors import InputError
from tracker.settings.errors import explain

NONE = "none"
NO_UNITS: Mapping[str, float] = {}
SPELLINGS = {"aluminum": "aluminium"}


class Dialogue:
    """`read` shows a question and returns the line that was typed; `say` shows a line.

    `answers` holds the good ones by their question. Those of an earlier try are offered again.
    """

    def __init__(
        self, read: Callable[[str], str], say: Callable[[str], None], earlier: Mapping[str, str]
    ) -> None:
        self.answers = dict(earlier)
        self.say = say
        self._read = read

    def ask(self, question: str, parse: Callable[[str], Any], default: object = None) -> Any:
        """`parse` raises `InputError`, and says why, if it cannot take the answer."""
        offered = self.answers.get(question, "" if default is None else str(default))
        while True:
            text = self._read(f"{question} [{offered}]" if offered else question).strip() or offered
            try:
                if not text:
                    raise InputError("This question needs an answer.")
                if re.search(r"[\x00-\x1f\ud800-\udfff\ufffd]", text):
                    raise InputError(f"{text!r} has a key or a letter that cannot be stored.")
                value = parse(text)
            except InputError as error:
                self.say(f"  {error}")
            else:
                self.answers[question] = text
                return value

    def choice(self, question: str, choices: Sequence[str], default: str | None = None) -> str:
        """The first letters of a choice are enough."""

        def parse(text: str) -> str:
            word = SPELLINGS.get(text.lower(), text.lower())
            fitting = [choice for choice in choices if choice.startswith(word)]
            if len(fitting) != 1:
                raise InputError(f"{text!r} is not one of these: {', '.join(choices)}.")
            return fitting[0]

        return str(self.ask(f"{question} ({', '.join(choices)})", parse, default))

    def yes(self, question: str, default: bool) -> bool:
        return self.choice(question, ("yes", "no"), "yes" if default else "no") == "yes"

    def value(
        self,
        question: str,
        model: type[BaseModel],
        name: str,
        default: object = None,
        units: Mapping[str, float] = NO_UNITS,
        rule: Callable[[Any], object] = lambda _: None,
    ) -> Any:
        """For the key `name` of a table. `rule` may raise `InputError` too.

        If the default is `NONE`, the key may be left out, and the value is then None.
        """
        kind = model.model_fields[name].annotation
        is_text = str in (kind, *get_args(kind))

        def parse(text: str) -> object:
            if default == NONE and text.lower() == NONE:
                return None
            value = text if is_text else _number(text, units)
            refuse_unless_allowed(model, name, value)
            rule(value)
            return value

        return self.ask(question, parse, default)


def refuse_unless_allowed(model: type[BaseModel], name: str, value: object) -> None:
    """Judge one key alone, in the words of `sunward check`."""
    try:
        model.model_validate({name: value})
    except ValidationError as error:
        if any(problem["loc"][:1] == (name,) for problem in error.errors()):
            lines = explain(error, model).splitlines()
            raise InputError(next(f"{x}." for x in lines if re.match(rf"{name}\b", x))) from None


def _number(text: str, units: Mapping[str, float]) -> float:
    if text.lower().startswith("0x"):
        with suppress(ValueError):
            return int(text, 16)
    value = typed.number(text, units)
    return int(value) if value.is_integer() else value
