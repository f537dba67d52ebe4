"""What each iCE40 offers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Packing:
    """The fewest flip-flops that get an enable, or a reset, of their own. Others use logic for it.

    A tile's eight cells share one enable and one reset, so rare ones waste tiles. Higher numbers
    cost cells, but leave the placer more freedom.
    """

    enable: int
    reset: int


_USUAL_PACKINGS = (Packing(enable=8, reset=8),)
# The 1K parts are nearly full with any layout. Many clocked strips fit only with no enables at all.
_TIGHT_PACKINGS = (Packing(enable=17, reset=17), Packing(enable=1000, reset=8), *_USUAL_PACKINGS)


@dataclass(frozen=True)
class Device:
    cells: int
    block_rams: int
    sprams: int = 0
    packings: tuple[Packing, ...] = _USUAL_PACKINGS  # which a build tries in turn
    # These two are pins of the SG48 package.
    pll_pad: str | None = None
    open_drain: tuple[str, ...] = ()


# The 4K parts are the 8K die, and nextpnr uses all of it.
DEVICES = {
    "iCE40UP5K": Device(5280, 30, sprams=4, pll_pad="35", open_drain=("39", "40", "41")),
    "iCE40HX1K": Device(1280, 16, packings=_TIGHT_PACKINGS),
    "iCE40LP1K": Device(1280, 16, packings=_TIGHT_PACKINGS),
    "iCE40HX4K": Device(7680, 32),
    "iCE40LP4K": Device(7680, 32),
    "iCE40HX8K": Device(7680, 32),
    "iCE40LP8K": Device(7680, 32),
}
