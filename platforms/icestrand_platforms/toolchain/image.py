"""Makes the one file that a programmer writes: the bitstream, and the stored show behind it."""

from pathlib import Path
from typing import NamedTuple

from icestrand_contract.errors import BuildError
from icestrand_contract.protocol.show_header import SHOW_FILE, UnreadableShow, read_target
from icestrand_contract.protocol.stored_show import SHOW_ADDRESS

from ..planning.stored_show import ERASED, show_room, show_target
from .build import REPORT
from .flash import Build

IMAGE = "flash.bin"
_NO_SHOW = ERASED * 4096  # a sector, over the start of whichever show the flash still holds


class Image(NamedTuple):
    path: Path
    show_bytes: int = 0


def make_image(build: Build) -> Image:
    """The file to write: without `[standalone]`, the bitstream itself. It refuses a wrong show."""
    path = build.folder / SHOW_FILE
    has_show = path.exists() or path.is_symlink()
    if not build.report.get("standalone"):
        if has_show:
            raise BuildError(
                f"this build has no [standalone], so {path} would not play. "
                "Build the layout that it was stored for, or delete it."
            )
        return Image(build.bitstream)
    show = _checked_show(build, path) if has_show else b""
    image = (build.folder / IMAGE).resolve()
    image.write_bytes(build.bitstream.read_bytes().ljust(SHOW_ADDRESS, ERASED) + (show or _NO_SHOW))
    return Image(image, len(show))


def _checked_show(build: Build, path: Path) -> bytes:
    try:
        room, board = show_room(build.report), show_target(build.report)
    except (ValueError, LookupError, TypeError):
        raise BuildError(f"{build.folder / REPORT} is damaged. Run `icestrand build`.") from None
    with path.open("rb") as file:
        show = file.read(room + 1)
    if len(show) > room:
        raise BuildError(
            f"{path} is larger than the {room:,} bytes that the {build.board}'s flash has free. "
            "Store it again, with this build's layout."
        )
    try:
        changed = read_target(show).differences(board)
    except UnreadableShow as error:
        raise BuildError(f"{path} {error}") from None
    if changed:
        raise BuildError(
            f"{path} was recorded for another layout than this build's: they differ in "
            f"{', '.join(changed)}. Store and build with the same layout, or delete the show."
        )
    return show
