"""The type of the options that give a time."""

from math import isnan
from typing import Any

import click


class Seconds(click.FloatRange):
    """A time from 0 to `most`. Click's own range lets `nan` through."""

    name = "number of seconds"

    def __init__(self, most: float | None = None, *, min_open: bool = False) -> None:
        super().__init__(0, most, min_open=min_open)

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "SECONDS"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        seconds = super().convert(value, param, ctx)
        if isnan(seconds):
            self.fail("nan is not a time. Give a number of seconds.", param, ctx)
        return seconds
