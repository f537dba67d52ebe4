"""Prints the library's log on standard error: its warnings always, and with -v the rest."""

import logging

import click

_LEVELS = (logging.WARNING, logging.INFO, logging.DEBUG)  # by the number of -v
_TIMED = logging.Formatter("%(asctime)s.%(msecs)03d %(message)s", "%Y-%m-%d %H:%M:%S")


class _Printer(logging.Handler):
    """Prints to whatever standard error is at the time."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            click.echo(self.format(record), err=True)
        except OSError:  # a closed pipe must not stop a board's worker
            self.handleError(record)


# There is one only: a context that click parses but does not run is never closed, so a program
# that runs several commands would gather printers, and see each line many times.
_PRINTER = _Printer()


def verbose_option() -> click.Option:
    return click.Option(
        ["-v", "--verbose"],
        count=True,
        expose_value=False,
        callback=_set_up,
        help="Log what happens on the link, on standard error. -vv adds every request and reply.",
    )


def _set_up(context: click.Context, _: click.Parameter, count: int) -> None:
    """Sets the log's level. Click calls it twice: for -v before the command's name, and after."""
    log = logging.getLogger("icestrand")
    if __name__ not in context.meta:
        context.meta[__name__] = True
        _PRINTER.setFormatter(None)
        log.addHandler(_PRINTER)
        context.call_on_close(lambda: log.removeHandler(_PRINTER))
        context.call_on_close(lambda: log.setLevel(logging.NOTSET))
    if count:
        log.setLevel(_LEVELS[min(count, len(_LEVELS) - 1)])
        _PRINTER.setFormatter(_TIMED)
