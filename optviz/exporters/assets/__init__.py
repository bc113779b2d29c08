"""The templates, styles and scripts of the web pages, and how they are filled."""

import json
import re
from collections.abc import Mapping
from importlib.resources import files

from optviz.scene.theme import Theme

_FIELD = re.compile(r"\$(\w+)(\.(?:css|js|html))?")


def filled(name: str, fields: Mapping[str, str]) -> str:
    """A template in which $title is a field, and $player.js is that file."""

    def value(found: re.Match[str]) -> str:
        return _read(found[1] + found[2]) if found[2] else fields[found[1]]

    return _FIELD.sub(value, _read(name))


def _read(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def as_script(value: object) -> str:
    """JSON that cannot end the element that holds it."""
    return json.dumps(value).replace("<", "\\u003c")


def colours(theme: Theme) -> str:
    """As CSS variables."""
    named = {name: getattr(theme, name) for name in ("window", "text", "muted", "paper", "rule")}
    named |= {ink: theme.inks[ink] for ink in ("blue", "green", "red")}
    return " ".join(f"--{name}: {colour.code};" for name, colour in named.items())
