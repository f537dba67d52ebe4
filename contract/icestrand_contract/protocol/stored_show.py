"""A stored show as the gateware reads it from the flash.

docs/4-internals/protocol.md is the specification.

After a header that only the tools read, it is a ring of scenes. Each holds the wire's own packets:

    SCENE, the next scene's address, 0 | record | record | ... | END

    record:  TIMED, packet, 0, milliseconds    or    UNTIMED, packet, 0
"""

from enum import IntEnum

SHOW_ADDRESS = 0x40000  # in the flash, past the largest bitstream
HEADER_BYTES = 64
FIRST_SCENE_ADDRESS = SHOW_ADDRESS + HEADER_BYTES

# Both are big-endian, as the flash takes its addresses.
ADDRESS_BYTES = 3
DURATION_BYTES = 2
TICKS_PER_SECOND = 1000
# A frame that comes late shortens those after it, by up to so many ticks in all.
MOST_TICKS_OWED = 256

# The tag of every packet in a show. A host leaves it alone, and so can tell its own frames.
SHOW_TAG = 255


class Mark(IntEnum):
    """The first byte of a scene or a record. None is what a blank or an absent flash reads as."""

    SCENE = 0xA1  # another format would have another
    TIMED = 0x46  # its packet ends once the timed record before it has had its time
    UNTIMED = 0x54
    END = 0x45  # any byte that is no record's mark ends the scene too
