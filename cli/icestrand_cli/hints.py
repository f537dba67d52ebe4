"""Advice for an argument that was given the way another command takes it."""

import re

import click

_EXTRA_LAYOUT = re.compile(r"extra argument.*\.toml", re.IGNORECASE)


def usage_hint(error: click.UsageError) -> str | None:
    if not error.ctx:
        return None
    names = {name for each in error.ctx.command.params for name in each.opts}
    if isinstance(error, click.NoSuchOption):
        takes_layout = "layout" in names or error.ctx.info_name == "init"
        if error.option_name == "--layout" and takes_layout:
            return f"Name the layout with no option: icestrand {error.ctx.info_name} FILE"
        if error.option_name == "--preview" and error.ctx.info_name == "store":
            return "To see a stored show, run: icestrand preview LAYOUT --stored build/show.bin"
        if error.option_name == "--preview" and "--port" in names:
            return "Start `icestrand preview`, and give the port that it prints with --port."
    elif "--layout" in names and _EXTRA_LAYOUT.search(error.message):
        return "Give a layout with --layout FILE."
    return None
