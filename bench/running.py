"""What every benchmark needs: its choice of sections, all the cores, and Markdown tables."""

import sys
from concurrent.futures import ProcessPoolExecutor


def run_sections(*sections, names=None):
    """Runs those that are named, by default on the command line. With no name it runs all.

    A section is a function that prints its tables. If it has aims, it returns those that it missed.
    """
    by_name = {section.__name__: section for section in sections}
    names = sys.argv[1:] if names is None else names
    if unknown := [name for name in names if name not in by_name]:
        sys.exit(f"There is no section {unknown[0]}. Choose from {', '.join(by_name)}.")
    if missed := [aim for name in names or by_name for aim in by_name[name]() or ()]:
        sys.exit(f"These missed their aim: {'; '.join(missed)}.")


def on_all_cores(function, jobs):
    """The results, in order. Each job is the arguments of one call. Not for real time."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, *zip(*jobs)))


def print_table(headings, rows):
    """Ready to be pasted into docs/4-internals/figures.md."""
    print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print(flush=True)
