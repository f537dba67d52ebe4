"""Draws dither.png from what the gateware sends on its pins."""

import numpy as np

from bench.light import EXACT, PLAIN, SMOOTH, outputs

DIM_END = 49
EXAMPLE = 24  # an input that falls between the LED's steps 1 and 2


def make(path):
    from matplotlib.figure import Figure  # here, since the tests lack the bench extra

    # One channel's output, indexed by refresh and by input.
    dithered, plain = outputs(SMOOTH)[:, :, 0], outputs(PLAIN)[:, :, 0]
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_fade(left, dithered, plain)
    draw_one_led(right, dithered[:, EXAMPLE], plain[0, EXAMPLE])
    figure.savefig(path, dpi=100)


def draw_fade(axes, dithered, plain):
    dim = np.arange(DIM_END)
    for sent, label, color in ((plain, "without", "tab:orange"), (dithered, "with", "tab:blue")):
        axes.step(dim, sent.mean(axis=0)[dim], where="mid", label=f"{label} dither", color=color)
    axes.plot(EXACT[dim], ":", label="wanted, at gamma 2.2", color="black")
    axes.set(title="What it does: a dim fade has no jumps")
    axes.set(xlabel="value in the frame, of 255", ylabel="mean light, in the LED's steps")
    axes.legend()


def draw_one_led(axes, steps, plain_step):
    numbers, wanted = np.arange(1, len(steps) + 1), EXACT[EXAMPLE]
    axes.bar(numbers, steps, color="tab:blue", label=f"with dither: {steps.mean():.2f} on average")
    axes.axhline(plain_step, color="tab:orange", label=f"without: always {plain_step}")
    axes.axhline(wanted, color="black", linestyle=":", label=f"wanted: {wanted:.2f}")
    axes.set(title=f"How: one LED that is given the value {EXAMPLE}")
    axes.set(xlabel="refresh", ylabel="step that the LED is sent")
    axes.set(xticks=numbers, yticks=[0, 1, 2], ylim=(0, 3))
    axes.legend(loc="upper left")
