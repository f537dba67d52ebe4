"""Dispatches to the commands, and maps errors to exit codes."""

import sys
import warnings
from importlib import import_module

import click

from icestrand_contract.errors import BuildError, IcestrandError, LinkError

from .hints import usage_hint
from .log import verbose_option

# In the order that a new user meets them. Each is the function `command` of its own module.
_COMMANDS = (
    *("init", "plan", "build", "flash", "info", "test"),
    *("preview", "sim", "demo", "play", "store", "off", "serve"),
    *("verilog", "boards", "chips", "effects"),
)
_EXIT_CODES = {LinkError: 3, BuildError: 4}


class _Commands(click.Group):
    """Imports only the command that runs, since the FPGA tools are slow to load."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"icestrand_cli.commands.{cmd_name}").command
        if not any(each.name == "verbose" for each in command.params):
            command.params.append(verbose_option())
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except click.UsageError as error:
            if hint := usage_hint(error):
                raise click.UsageError(f"{error.message}\n{hint}", error.ctx) from None
            raise
        except IcestrandError as error:
            click.echo(f"Error: {error}", err=True)
            codes = (code for kind, code in _EXIT_CODES.items() if isinstance(error, kind))
            ctx.exit(next(codes, 1))
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            cause = error.strerror or error
            click.echo(f"Error: {place}{cause}. Check the path and its permissions.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            warnings.simplefilter("ignore")  # Amaranth would name each half-built component
            ctx.exit(130)


@click.group(
    cls=_Commands,
    params=[verbose_option()],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="icestrand", prog_name="icestrand")
def icestrand() -> None:
    """Drive many LED strips at once from an iCE40 FPGA board.

    Write a layout with init, check it with plan, then build and flash it. With no board at hand,
    `icestrand preview --demo` shows LEDs in a browser.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A strip's name must not crash a terminal that cannot show it.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    icestrand(prog_name="icestrand")
