"""What a board says about itself, and the pace of frames that follows from it."""

import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil
from typing import Any

from ..errors import LinkError
from ..layout.host_settings import host_settings
from ..layout.keys import TABLE_KEYS
from ..layout.model import BuiltLane, LayoutSpec, Pulses, Settings, Supply
from ..layout.reader import read_layout
from ..layout.table import TableReader
from .frame_order import frame_bytes
from .packets import BITS_PER_BYTE, longest_request
from .strip_tables import Document, every_host_reads, short, stand_in_tables, true_tables

# The description is kept in block RAM, after the room for a status.
BLOCK_RAM_BYTES = 512
STATUS_ROOM = 32  # for the packet's data, its CRC, a COBS code and the delimiter
# What a host can do without, in the order that it is given up to save a block.
_SPARE_KEYS = ("pins", "pulses", "host_settings")
_LAYOUT_KEYS = ("format", "board", "link", "color", "chips", "strips")
_MAX_JSON_BYTES = 1 << 18
# The bridge and the FPGA run from different crystals.
CLOCK_MARGIN = 1.01


@dataclass(frozen=True)
class Description:
    layout: LayoutSpec  # once decoded, without pins and without `host_settings`
    baud: int
    refresh_ns: int  # the longest that one frame occupies the strips
    unpack_ns: int  # the time to unpack one byte of an LZ4 block; 0 without compression
    dither_bits: int
    video_ns: int = 0  # the time to decode one byte of a video frame; 0 without that decoder
    queue_bytes: int = 0  # how far the decoders may fall behind the wire
    # Once decoded: the keys of the built layout that apply only when a host is given it.
    host_settings: tuple[str, ...] = ()
    spi_hz: float = 0  # only from `over_spi`

    def over_spi(self, hz: float | None = None) -> "Description":
        """The same board, with every time worked out for SPI at `hz`, or at the layout's rate."""
        assert self.layout.settings.spi, "the board has no SPI"
        return replace(self, spi_hz=hz or self.layout.settings.spi.hz)

    @property
    def byte_seconds(self) -> float:
        return 8 / self.spi_hz if self.spi_hz else BITS_PER_BYTE / self.baud

    @property
    def slot_bytes(self) -> int:
        """The fewest bytes from one frame's start to the next that lose no frame."""
        return ceil(self.refresh_ns * 1e-9 * CLOCK_MARGIN / self.byte_seconds)

    @property
    def noise_bytes(self) -> int:
        """The bytes on the wire of a frame that does not compress."""
        return longest_request(frame_bytes(self.layout))

    @property
    def frame_seconds(self) -> float:
        """From one frame that does not compress to the next, at the top rate."""
        return max(self.noise_bytes, self.slot_bytes) * self.byte_seconds


def encode_description(description: Description) -> bytes:
    """A description's body. Optional keys are left out where they would take another block RAM."""
    document = _document(description)
    bodies = [_compress(document)]
    for key in _SPARE_KEYS:
        document.pop(key, None)
        bodies.append(_compress(document))
    return min(bodies, key=_blocks)  # the first of those that take the fewest


def decode_description(body: bytes) -> Description:
    try:
        document = json.loads(zlib.decompressobj().decompress(body, _MAX_JSON_BYTES))
        layout = _read_layout(document)
        figures = [document[key] for key in ("refresh_ns", "unpack_ns", "dither_bits")]
        figures += [document.get(key, 0) for key in ("video_ns", "queue_bytes")]
        baud = layout.settings.baud
        if not baud or not all(type(n) is int and 0 <= n < 10**11 for n in figures):
            raise ValueError("its figures are out of range")
        left_to_the_host = _texts(document.get("host_settings", []))
    except (zlib.error, ValueError, LookupError, TypeError, AttributeError, RecursionError) as e:
        raise LinkError(
            f"the board's description is unreadable ({e}). "
            "Upgrade icestrand, or build and flash the board again."
        ) from None
    return replace(Description(layout, baud, *figures), host_settings=left_to_the_host)


def reply_blocks(packet_bytes: int) -> int:
    """The block RAMs that hold a board's replies, if its description's packet is that long."""
    return ceil((STATUS_ROOM + packet_bytes) / BLOCK_RAM_BYTES)


def _document(description: Description) -> Document:
    """The description as JSON data.

    Some hosts refuse an unknown key in "layout", so keys that not all know stand beside it.
    """
    layout, settings = description.layout, description.layout.settings
    link: Document = {"baud": description.baud, "compression": description.unpack_ns > 0}
    # Hosts that know no stored show keep a board only if it has a `blank_after`.
    if settings.longest_silence:
        link["blank_after"] = short(settings.longest_silence)
    for_every_host: Document = {"board": layout.board_name, "link": link}
    if settings.smoothing:
        for_every_host["color"] = {"dither": settings.dither, "interpolate": settings.interpolate}
    is_plain = every_host_reads(layout)
    for_every_host |= true_tables(layout) if is_plain else stand_in_tables(layout)

    built = layout.built or ()
    optional = {
        "queue_bytes": description.queue_bytes,
        "name": layout.name,
        "repeat_hz": short(layout.repeat_hz),
        "standalone": _standalone(settings),
        "spi": _spi(settings),
        "budgets": [_budget(supply, len(layout.strips)) for supply in settings.supplies],
        "host_settings": description.host_settings or host_settings(layout),
        "pins": list(zip(*(lane.pin_names for lane in built))),
        "pulses": _pulse_runs(built),
    }
    return {
        "refresh_ns": description.refresh_ns,
        "unpack_ns": description.unpack_ns,
        "dither_bits": description.dither_bits,
        "video_ns": description.video_ns,
        "layout": for_every_host,
        **({} if is_plain else true_tables(layout)),
        **{key: value for key, value in optional.items() if value},
    }


def _read_layout(document: Document) -> LayoutSpec:
    # Only these, since a key such as "map" would have a board name a file of the host's.
    tables = {key: value for key, value in document["layout"].items() if key in _LAYOUT_KEYS}
    if "strips" in document:
        tables |= {"chips": document.get("chips", []), "strips": document["strips"]}
    if "name" in document:
        tables["name"] = document["name"]
    if "repeat_hz" in document:
        tables["link"] = tables["link"] | {"repeat_hz": document["repeat_hz"]}
    if "standalone" in document:
        tables |= _standalone_tables(document["standalone"], tables["link"])
    if "spi" in document:
        tables["spi"] = _known(document["spi"], "spi")
    layout = read_layout(tables, "the board")
    supplies = [_read_budget(each, len(layout.strips)) for each in document.get("budgets", [])]
    return replace(
        layout,
        settings=replace(layout.settings, supplies=tuple(supplies)),
        built=_read_built(document, len(layout.lanes)),
    )


def _standalone(settings: Settings) -> Document | None:
    """The layout's table, and the true `blank_after` if there is one."""
    if not (standalone := settings.standalone):
        return None
    table = {
        "resume_after": short(standalone.resume_after),
        "button": standalone.button,
        "blank_after": short(settings.blank_after or 0),
    }
    return {key: value for key, value in table.items() if value}


def _standalone_tables(standalone: Document, link: Document) -> Document:
    link = {key: value for key, value in link.items() if key != "blank_after"}
    if "blank_after" in standalone:
        link["blank_after"] = standalone["blank_after"]
    return {"link": link, "standalone": _known(standalone, "standalone")}


def _spi(settings: Settings) -> Document | None:
    if not (spi := settings.spi):
        return None
    return {"hz": spi.hz, **(spi.pins._asdict() if spi.pins else {})}


def _known(table: Document, name: str) -> Document:
    """Without the keys that a newer board may add."""
    return {key: value for key, value in table.items() if key in TABLE_KEYS[name]}


def _budget(supply: Supply, strip_count: int) -> list[Any]:
    """A supply as a list: its amps, then the ends of each run of its strips, or none for all."""
    budget: list[Any] = [short(supply.max_amps)]
    if len(supply.strips) < strip_count:
        for run in supply.runs:
            budget += [run[0], run[-1]]
    return budget


def _read_budget(budget: list[Any], strip_count: int) -> Supply:
    amps, *ends = budget
    checker = TableReader({}, "the board", ())
    ends = [checker.as_integer("budgets", end, 0, strip_count - 1) for end in ends]
    runs = zip(ends[::2], ends[1::2], strict=True) if ends else [(0, strip_count - 1)]
    strips = sorted({number for first, last in runs for number in range(first, last + 1)})
    if not strips:
        raise ValueError("a budget has no strips")
    return Supply(strips=tuple(strips), max_amps=checker.as_number("budgets", amps, 0, 100_000))


def _pulse_runs(built: Sequence[BuiltLane]) -> list[list[int]]:
    """For each run of like lanes: how many, then their pulses unless they are clocked."""
    runs = groupby(lane.pulses for lane in built)
    return [[len(list(run)), *(pulses or ())] for pulses, run in runs]


def _read_built(document: Document, lane_count: int) -> tuple[BuiltLane, ...] | None:
    if "video_ns" not in document:  # such a board states neither pins nor pulses
        return None
    pins = [_texts(names) for names in zip(*document.get("pins", []))]
    pulses: list[Pulses | None] = []
    for count, *times in document.get("pulses", []):
        if not all(type(number) is int for number in times) or len(pulses) + count > lane_count:
            raise ValueError("its pulses are not those of its lanes")
        pulses += [Pulses(*times) if times else None] * count
    lanes = zip(pins or [()] * lane_count, pulses or [None] * lane_count, strict=True)
    built = tuple(BuiltLane(pin_names=names, pulses=each) for names, each in lanes)
    if len(built) != lane_count:
        raise ValueError("its pins are not those of its lanes")
    return built


def _texts(items: Iterable[object]) -> tuple[str, ...]:
    checker = TableReader({}, "the board", ())
    return tuple(checker.as_text("a name", item) for item in items)


def _compress(document: Document) -> bytes:
    # Letters such as é take 6 bytes escaped, and 2 as they are.
    text = json.dumps(document, separators=(",", ":"), ensure_ascii=False)
    return zlib.compress(text.encode(errors="backslashreplace"), 9)


def _blocks(body: bytes) -> int:
    return reply_blocks(longest_request(len(body)))
