"""`icestrand demo`."""

from pathlib import Path

import click

import icestrand
from icestrand_platforms import VirtualBoard
from icestrand_platforms.simulated.picture import Recording
from icestrand_platforms.simulated.virtual.demo import demo_setup, save_demo
from icestrand_shows.scenes.demos.banner import demo_images

from ..output import say, steps

_TIMEOUT = 600


@click.command()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="demo.gif",
    show_default=True,
    metavar="FILE",
    help="Where the picture goes: a .gif, or a .png for one frame.",
)
def command(out: Path) -> None:
    """Save an animation that went through the simulated FPGA.

    It needs no hardware. The library streams the frames into a simulation of the FPGA's logic, and
    the picture is what models of the LEDs decode from its pins. For a live show in a browser, see
    `icestrand preview --demo`.
    """
    recording = Recording(out)
    layout, count = demo_setup()
    with steps() as progress, VirtualBoard(layout, progress=progress) as board:
        progress(f"Streaming {count} frames through the gateware")
        with icestrand.connect(board.port, timeout=_TIMEOUT) as leds:
            for image in demo_images(leds.image_size, count):
                leds.show_image(image)
        _, *frames = board.frames()
    save_demo(recording, layout, frames)
    say(f"Decoded {len(frames)} frames from the simulated pins, every pulse within its limits.")
    say(f"Wrote {out}.")
