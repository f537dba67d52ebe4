"""The board's frame buffers and gamma table, and when the strips are refreshed with what."""

from collections.abc import Callable
from math import inf

from icestrand_contract.protocol.packets import MAX_FADE_CYCLES
from icestrand_gateware.design import Design

from .arrivals import Arrival
from .light import LazyRefresh, Leds, Smoothing
from .replies import LiveStatus


class Fade:
    """The blend into a new frame. It lasts as long as the gap between that frame and the last."""

    def __init__(self) -> None:
        self._frame_at = -inf
        self._step_cycles = 0
        self.skips_next = False  # the next frame appears at once

    def start(self, now: float) -> None:
        interval = now - self._frame_at
        self._step_cycles = int(interval) // 256 + 2 if interval < MAX_FADE_CYCLES else 0
        if self.skips_next:
            self._step_cycles, self.skips_next = 0, False
        self._frame_at = now

    def cut(self) -> None:
        """Ends the blend, and lets the next frame appear at once."""
        self._frame_at = -inf
        self._step_cycles = 0

    def weight(self, now: float) -> int:
        if not self._step_cycles:
            return 0
        return max(0, 254 - int(now - self._frame_at) // self._step_cycles)


class Display:
    """Takes checked frames and tables, and hands each refresh to `show` as it ends."""

    def __init__(
        self, design: Design, status: LiveStatus, show: Callable[[LazyRefresh], None], now: float
    ) -> None:
        self._design, self._status, self._show = design, status, show
        self._settings = design.layout.settings
        self._leds = Leds(design)
        self._black = bytes(design.frame_bytes)
        self._front = self._previous = self._black
        self._pending: tuple[int, bytes] | None = None  # with its tag
        self._newest: tuple[int, bytes] | None = None  # while a video frame may build on it
        self.freed_at = 0.0  # when `is_full` last fell
        self._table: bytes | None = None
        self._pending_table: bytes | None = None
        self._needs_new_table = self._show_has_played = False
        self._table_is_stale = False  # the one in use, for any new frame
        self.stored_frame_waits = False  # though a host has come. Its table is then lost
        self._fade = Fade()
        repeat_hz = design.layout.repeat_hz
        self._repeat_cycles = design.clock_hz / repeat_hz if repeat_hz else 0

        self._blank = True
        self._owed = True  # the strips have not yet had the front frame in full
        self._fresh = False  # this refresh is a new frame's first
        self._weight = 0
        self._refresh_count = 0
        self._silent_at = inf
        self._kept_lit = False
        self._started_at = 0.0
        self._arriving = Arrival()
        self.hear(now)
        # The lines rest for a latch time after reset, and then black is sent.
        self._sending: LazyRefresh | None = None
        self._sent_at = inf
        self._start(now + design.latch_cycles)

    @property
    def busy(self) -> bool:
        return self._owed or self._pending is not None

    @property
    def has_pending(self) -> bool:
        return self._pending is not None

    @property
    def is_full(self) -> bool:
        """Whether no buffer is free: of only two, the frame that waits has the back one."""
        return self._pending is not None and self._design.buffers == 2

    @property
    def has_table(self) -> bool:
        is_loaded = self._table is not None and not self._table_is_stale
        return (is_loaded or self._pending_table is not None) and not self._needs_new_table

    @property
    def next_at(self) -> float:
        if self._sending is not None:
            return self._sent_at
        if self._pending:
            return 0
        return min(self._repeat_at, inf if self._blank else self._silent_at)

    @property
    def _repeat_at(self) -> float:
        if not self._repeat_cycles:
            return inf
        arriving = self._arriving
        return max(self._started_at, arriving.last_at, arriving.done_at) + self._repeat_cycles

    def postpone_repeat(self, arriving: Arrival) -> None:
        """Puts off repeating the last frame while a new one arrives, which would have to wait."""
        self._arriving = arriving

    def hear(self, now: float) -> None:
        """Notes a whole request, which keeps the strips lit for another `blank_after`."""
        if self._settings.blank_after and not self._kept_lit:
            self._silent_at = now + self._settings.blank_after * self._design.clock_hz

    def keep_lit(self, kept: bool, now: float) -> None:
        """While a stored show plays, `blank_after` does not run."""
        if kept != self._kept_lit:
            self._kept_lit, self._silent_at = kept, inf
            self.hear(now)

    def base_frame(self, tag: int) -> bytes | None:
        return self._newest[1] if self._newest and self._newest[0] == tag else None

    def begin_frame(self) -> None:
        if self.is_full:
            self._pending = self._newest = None
            self._status.frames_dropped += 1

    def commit_frame(self, tag: int, frame: bytes, now: float) -> None:
        if self._pending:
            self._status.frames_dropped += 1
        self._pending = self._newest = tag, frame
        if self._settings.interpolate:
            self._fade.start(now)

    def begin_table(self) -> None:
        if self._pending_table:
            self._pending_table = None
            self._status.table_tag = 0

    def note_scene(self) -> None:
        self._show_has_played = True
        self._forget_table()

    def note_header_from_host(self) -> None:
        if self._show_has_played:
            self._forget_table()

    def note_request_from_host(self) -> None:
        self._show_has_played = False

    def _forget_table(self) -> None:
        """A stored scene, or a host after one, brings its own table, and is not faded into."""
        if self._settings.smoothing:
            self._needs_new_table = self._table_is_stale = self._fade.skips_next = True
            self.stored_frame_waits = self.has_pending
            self._status.table_tag = 0

    def commit_table(self, tag: int, table: bytes) -> None:
        self._needs_new_table = False
        self._pending_table = table
        self._status.table_tag = tag

    def step(self, now: float) -> None:
        if self._sending is not None:
            self._show(self._sending)
            self._sending = None
            self._status.frames_shown += self._fresh
            self._fresh = False
            self._owed = self._weight != 0

        if now >= self._silent_at and not self._blank and not self._owed:
            self._blank = self._owed = True
            self._newest = self._pending
            self._fade.cut()
        elif self._pending:
            if self.is_full:
                self.freed_at = now
            self._take(*self._pending)
        elif now < self._repeat_at and (self._blank or not self._settings.smoothing):
            return
        self._start(now)

    def _take(self, tag: int, frame: bytes) -> None:
        self._previous, self._front = self._front, frame
        if self._pending_table:
            self._table, self._table_is_stale = self._pending_table, self._needs_new_table
        self.stored_frame_waits = False
        self._pending = self._pending_table = None
        self._status.frame_tag = tag
        self._blank = False
        self._fresh = self._owed = True

    def _start(self, now: float) -> None:
        design = self._design
        frame, smoothing = self._black, None
        self._weight = 0
        if not self._blank:
            frame = self._front
            self._weight = self._fade.weight(now)
            if self._table:
                previous = self._previous if self._weight else frame
                smoothing = Smoothing(self._table, previous, self._weight, self._refresh_count)
        self._sending = LazyRefresh(self._leds, now * 1e9 / design.clock_hz, frame, smoothing)
        self._sent_at = now + design.refresh_cycles
        self._refresh_count += 1
        self._started_at = now
