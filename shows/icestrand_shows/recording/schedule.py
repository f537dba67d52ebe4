"""Decides which frames and gamma tables are stored, and for what times.

The rules for the current budget are those of the host's `Holdings`, where no frame gets lost.
A table may get lost, since the one before it would then stay in use for seconds.
"""

from math import inf

from icestrand.pixels.color import brighter_of
from icestrand.pixels.encoder import Encoded
from icestrand_contract.protocol.packets import Request

from ..scenes.scene import SAME_SECONDS
from .coding import StoredCoder
from .show_file import ShowFile

# A stray byte on USB can cost a record. These bound the harm, while the picture moves.
_KEY_FRAME_SECONDS = 2.0
_TABLE_SECONDS = 10.0
_STAND_IN_SECONDS = 0.1  # after which a frame that stays gets its full brightness


class Schedule:
    """Takes every frame of a show, and stores those that change something and that have time.

    `fades` says that the board interpolates. Times are seconds from the show's start.
    """

    def __init__(self, file: ShowFile, coder: StoredCoder, *, fades: bool) -> None:
        self.seconds = 0.0  # of the show so far
        self.skipped = 0  # frames that the board would have had no time for
        self.kinds: set[Request] = set()  # of the stored frames
        self._file, self._coder, self._fades = file, coder, fades
        self._front: Encoded | None = None  # the scene's newest stored frame
        self._table: bytes | None = None  # which that is shown under
        self._table_bound: bytes | None = None  # no table of this scene is brighter, at any entry
        self._front_at = self._key_frame_at = self._table_at = -inf
        self._repeat_at = -inf  # when the show last repeated the front frame
        self._first_frame_seconds = 0.0  # which the board needs for it, also in the loop

    @property
    def loop_seconds(self) -> float:
        """When the show starts again. That is later than its end only if the board needs it."""
        return max(self.seconds, self._front_at + self._first_frame_seconds)

    def new_scene(self) -> None:
        """The board forgets its table at a scene, and does not fade into the first frame."""
        self._front = self._table = self._table_bound = None

    def add(self, frame: Encoded, seconds: float) -> None:
        start, end = self.seconds, self.seconds + seconds
        self.seconds = end
        front, refresh = self._front, self._coder.refresh_seconds
        if front and (front.data, self._table) == (frame.data, frame.table):
            self._repeat_at = start
        elif front and self._front_at + refresh > end - SAME_SECONDS:
            self.skipped += 1
        elif self._table_bound and not frame.fits(self._table_bound):
            # Were its own table lost, it would meet that one. A new scene makes the board forget.
            self.new_scene()
            self._store(frame, frame.table, start)
        elif front and self._fades:
            self._fade_to(frame, front, start, end)
        else:
            self._store(frame, frame.table, start)

    def _fade_to(self, frame: Encoded, front: Encoded, start: float, end: float) -> None:
        old_table, table, refresh = self._table, frame.table, self._coder.refresh_seconds
        assert old_table and table
        # A fade lasts as long as the gap before its frame, so the last repeat matters.
        if (repeat_at := min(self._repeat_at, start - refresh)) >= self._front_at + refresh:
            self._store(front, old_table, repeat_at)

        # A new table applies to the frame that the fade starts from too.
        if table != old_table and not front.fits(table):
            front = frame.dimmed_for(brighter_of(old_table, table)).dimmed_after([front], old_table)
            self._store(front, old_table, start)

        # Clocked strips jump to the frame, while the others still show the one before.
        stand_in = frame.dimmed_after([front], table)
        self._store(stand_in, table, start)
        full_at = self._front_at + max(_STAND_IN_SECONDS, refresh)
        if stand_in is not frame and full_at + refresh < end:
            self._store(frame.dimmed_after([stand_in], table), table, full_at)

    def _store(self, frame: Encoded, table: bytes | None, due_at: float) -> None:
        """Stores it for that time, or for as soon after as the board can show it."""
        front = self._front
        table_is_due = table != self._table or due_at >= self._table_at + _TABLE_SECONDS
        new_table = table if table_is_due else None
        base = front.data if front and due_at < self._key_frame_at + _KEY_FRAME_SECONDS else None
        lead = self._coder.lead_seconds(has_table=bool(new_table), opens_scene=not front)
        # What the first frame follows in the loop is not yet known, so it gets the quickest form.
        within = due_at - self._front_at if self._file.frames else 0
        coded = self._coder.code(frame.data, base, lead, within)
        if not self._file.frames:
            self._first_frame_seconds = coded.seconds

        at = max(due_at, self._front_at + coded.seconds)
        self._file.add_frame(at, coded.kind, coded.body, table=new_table, opens_scene=not front)
        self.kinds.add(coded.kind)
        self._front, self._front_at, self._table = frame, at, table
        if new_table:
            self._table_at = at
            self._table_bound = brighter_of(self._table_bound or new_table, new_table)
        if not coded.builds_on_base:
            self._key_frame_at = at
