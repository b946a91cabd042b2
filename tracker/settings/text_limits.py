"""Limits on the text of a settings file. Past them, the TOML reader would crash or hang."""

import re

from tracker.settings.errors import SettingsError

LINE_MAX_CHARACTERS = 20_000
NESTING_MAX = 16
NUMBER_MAX_DIGITS = 100

# The closing quotes are optional, so that an open string is passed over once, and not again.
TEXT_OR_COMMENT = re.compile(
    r'(?P<text>"""(?:\\[\s\S]|[^"\\]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:\\.|[^"\\\n])*+"?'
    r"|'[^'\n]*+'?)|#.*"
)
_DEEP_NAME = re.compile(rf"(?:\.[\w \t-]*+){{{NESTING_MAX}}}")
_LONG_NUMBER = re.compile(rf"(?<!\w)\d\w{{{NUMBER_MAX_DIGITS}}}")


def check_limits(lines: list[str]) -> None:
    bare = TEXT_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), "\n".join(lines))
    depth = 0
    for number, (line, code) in enumerate(zip(lines, bare.split("\n"), strict=True), start=1):
        if len(line) > LINE_MAX_CHARACTERS:
            raise SettingsError(
                f"line {number} is longer than the limit of {LINE_MAX_CHARACTERS} characters"
            )
        if _LONG_NUMBER.search(code):
            raise SettingsError(
                f"line {number} has a number longer than the limit of {NUMBER_MAX_DIGITS} digits"
            )
        deepest = depth
        for bracket in re.findall(r"[][{}]", code):
            depth += 1 if bracket in "[{" else -1
            deepest = max(deepest, depth)
        if deepest > NESTING_MAX or _DEEP_NAME.search(code):
            raise SettingsError(
                f"line {number} is nested deeper than the limit of {NESTING_MAX} levels"
            )
