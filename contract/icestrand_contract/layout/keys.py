"""The keys of each table of a layout. docs/3-reference/layout.md describes them."""

from ..chips.table import RZ_TIMES

_STRIP_KEYS = ("chip", "length", "name", "count", "pins", "order", "reverse", "latch_us")
_WIRING_KEYS = ("skip", "group", "after", "fanout", "channel")
CLOCKED_KEYS = ("clock", "clock_hz", "gain")
TINT_KEYS = ("gamma", "brightness", "white_balance")
COLOR_KEYS = (*TINT_KEYS, "extract_white")

TOP_KEYS = (
    *("board", "format", "name"),
    *("link", "chips", "strips", "fanout", "color", "power", "matrix", "map"),
    *("standalone", "spi"),
)
TABLE_KEYS = {
    "strips": (*_STRIP_KEYS, *_WIRING_KEYS, *CLOCKED_KEYS, *TINT_KEYS),
    "link": ("baud", "rx", "tx", "compression", "blank_after", "repeat_hz"),
    "fanout": ("clock", "latch"),
    "standalone": ("resume_after", "button"),
    "spi": ("hz", "clock", "data", "select"),
    "color": (*COLOR_KEYS, "dither", "interpolate"),
    "power": ("max_amps", "supplies"),
    "supplies": ("strips", "max_amps"),
    "matrix": (
        *("width", "height", "along", "serpentine", "start", "first_strip", "offset"),
        *("panel", "panels_along", "panels_serpentine", "panels_start", "rotate"),
    ),
    "map": ("file", "offset", "axes"),
    "chips": (
        *("name", "order", *RZ_TIMES, "latch_us", "channel_ma", "idle_ma"),
        *("bits", "invert", "header", "repeat_hz"),
    ),
}
# Keys that several tables have, and the table that is nearly always meant.
_USUAL_HOMES = dict.fromkeys(TINT_KEYS, "color") | {"repeat_hz": "link", "clock": "strips"}


def home_of(key: str) -> str | None:
    """Where to move a key that stands in the wrong table, if only one place has it."""
    if key in TOP_KEYS and key in TABLE_KEYS and key not in TABLE_KEYS["strips"]:
        return None  # a table's name, which means other things elsewhere
    # A supply is reached through [power], so its keys have their home there.
    homes = [name for name, keys in TABLE_KEYS.items() if key in keys and name != "supplies"]
    if key in _USUAL_HOMES:
        homes = [_USUAL_HOMES[key]]
    if key in TOP_KEYS and key not in TABLE_KEYS:
        return None if homes else "to the top of the file, before any table"
    if len(homes) != 1:
        return None
    return f"under [[{homes[0]}]]" if homes[0] in ("strips", "chips") else f"under [{homes[0]}]"
