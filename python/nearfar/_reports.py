"""What `nearfar explain` and `nearfar info` say."""

from __future__ import annotations

import json
from typing import Any

from . import _arguments as given
from . import _native
from ._arguments import ArrayLike


class Report:
    """It prints as the command's text."""

    def __init__(self, text: str, as_json: str) -> None:
        """`explain` and `write_cameras` make these."""
        self._text, self._json = text, as_json

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return dict(json.loads(self._json))

    def __repr__(self) -> str:
        return self._text


def explain(text_or_array: str | ArrayLike) -> Report:
    """Says what a matrix means and what is wrong with it, from an array or from what a program printed."""
    return Report(*_native.explain(given.as_text(text_or_array)))


def adapters() -> list[dict[str, Any]]:
    """The graphics adapters, as `nearfar info --json` lists them. The one that is `chosen` draws."""
    return list(json.loads(_native.adapters()))
