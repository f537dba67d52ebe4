"""What a simulated board's flash holds."""

import os
from contextlib import suppress
from pathlib import Path

from icestrand_contract.layout.model import refusal
from icestrand_contract.protocol.show_header import SHOW_FILE, UnreadableShow, read_target
from icestrand_contract.protocol.stored_show import SHOW_ADDRESS

from ..planning.plan import Plan
from ..planning.stored_show import ERASED, show_target
from ..planning.summary import summarize

StoredShow = str | os.PathLike[str]

# How every iCE40 bitstream begins. A read that runs off the flash's end comes round to it.
_BITSTREAM_START = bytes.fromhex("ff0000ff 7eaa997e")


def flash_image(plan: Plan, stored: StoredShow | None) -> bytes:
    """The whole flash, with the show `stored` in its place. Empty without `[standalone]`.

    That is a file, or its folder. It may be cut or damaged, as a real flash may be. But a whole
    show that was recorded for other strips is refused.
    """
    if not plan.layout.settings.standalone:
        if stored is not None:
            cure = "Add a line [standalone] to the layout."
            raise refusal(plan.layout, "[standalone]", f"missing, so {stored} cannot play. {cure}")
        return b""
    size = plan.board.flash_bytes
    show = b""
    if stored is not None:
        path = Path(stored)
        with (path / SHOW_FILE if path.is_dir() else path).open("rb") as file:
            show = file.read(size)
    if len(show) > size - SHOW_ADDRESS:
        cause = f"its flash has room for {size - SHOW_ADDRESS:,} bytes, and {stored} is larger"
        raise refusal(plan.layout, "board", f"{cause}. Store a shorter show.")
    with suppress(UnreadableShow):
        if changed := read_target(show).differences(show_target(summarize(plan))):
            cause = f"{stored} was recorded for another layout: they differ in {', '.join(changed)}"
            raise refusal(plan.layout, "[standalone]", f"{cause}. Store it again with this one.")
    return (_BITSTREAM_START.ljust(SHOW_ADDRESS, ERASED) + show).ljust(size, ERASED)
