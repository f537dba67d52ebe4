"""What a board holds or may come to hold, as far as its replies tell: frames and gamma tables.

A frame is dimmed for one table, and may break a budget under another. The board does not tie the
two together: a table applies from whichever frame the strips take next, and with `interpolate` to
the frame before that too. Any request may also be lost. So the rule here is that nothing is sent
unless it keeps within the budgets together with everything that it may meet on the board.
"""

import logging
from dataclasses import dataclass

from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import Refusal
from icestrand_contract.protocol.status import Report
from icestrand_contract.protocol.stored_show import SHOW_TAG
from icestrand_contract.protocol.usb_chips import REPLY_LATENCY

from ..pixels.color import BRIGHTEST_TABLE, brighter_of
from ..pixels.encoder import Encoded
from .pacing import Sent
from .video.body import Base

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _SentTable:
    request: Sent
    table: bytes
    confirmed: bool = False


@dataclass(eq=False)
class _SentFrame:
    request: Sent
    wanted: Encoded  # the program's frame
    frame: Encoded  # that, or a dimmer stand-in for it
    table: _SentTable | None  # the newest table before it
    accepted: bool = False  # a reply has said so
    given_up: bool = False  # it must be sent again, though the board may still hold it


class Holdings:
    """Tell it each request that is sent and each reply, and ask it what to send next."""

    def __init__(self, description: Description, name: str) -> None:
        self.base: Base | None = None  # what the next video frame may build on
        self.repeats = 0  # how often the strips took one of the program's frames again
        self.last_shown: Encoded | None = None  # the program's frame that they took last
        self._name = name
        self._fades = description.layout.settings.interpolate
        self._has_show = description.layout.settings.standalone is not None
        self._longest_wait = description.refresh_ns * 1e-9 + 2 * REPLY_LATENCY
        self._front: _SentFrame | None = None  # on the strips
        self._front_is_foreign = False  # the strips have a frame of an earlier program's
        # The board takes no frame until it has a table, and then does not fade from the front one.
        self._needs_table_first = False
        self._underway: list[_SentFrame] = []  # newer than the front, oldest first
        self._self_contained_number = 0  # of the newest request for a frame that builds on none
        self._table: _SentTable | None = None  # the newest, unless that is known to be lost
        # No table that the board may hold is brighter than this one, at any entry.
        self._table_bound = BRIGHTEST_TABLE

    @property
    def has_frames_underway(self) -> bool:
        return bool(self._underway)

    def has_sent_table(self, table: bytes | None) -> bool:
        """Whether that is the newest table, and is not known to be lost."""
        return not table or bool(self._table and self._table.table == table)

    def shows(self, wanted: Encoded) -> bool:
        """Whether the strips have taken this very frame, under its own table."""
        table_is_there = not wanted.table or bool(self._table and self._table.confirmed)
        return not self._underway and self._expects(wanted) and table_is_there

    def next_for(self, wanted: Encoded) -> Encoded | bytes | None:
        """What to send next, so that the strips come to show `wanted`: a frame or a table.

        The frame may be a dimmer stand-in. None means that there is nothing to do before a reply.
        """
        if wanted.table and not self.has_sent_table(wanted.table):
            return self._table_or_stand_in(wanted, wanted.table)
        if self._expects(wanted):
            return None
        newest = self._newest
        if newest and newest.wanted is wanted and newest is not self._front:
            return None  # its stand-in must reach the strips first

        table = wanted.table
        if self._table and not self._table.confirmed:
            table = self._table_bound
            if not wanted.fits(table):
                return None
        return self._fit_for_fade(wanted, table)

    def note_table(self, request: Sent, table: bytes) -> None:
        self._table = _SentTable(request, table)
        self._table_bound = brighter_of(self._table_bound, table)

    def note_frame(
        self, request: Sent, wanted: Encoded, frame: Encoded, self_contained: bool
    ) -> None:
        self._underway.append(_SentFrame(request, wanted, frame, self._table))
        self.base = Base(frame.data, request.tag)
        if self_contained:
            self._self_contained_number = request.number

    def note_darkness(self) -> None:
        """The board may have turned the strips off, which no field of a reply tells."""
        if self._newest:
            self._give_up(self._newest)

    def note_report(self, report: Report, acknowledged: int, now: float) -> None:
        """`acknowledged` is the number of the newest request that the board has answered."""
        self._follow_lack_of_table(report)
        self._follow_front(report, acknowledged)
        self._follow_underway(report, acknowledged, now)
        self._follow_table(report, acknowledged)
        # Frames that were sent before the last self-contained one fail for an earlier cause.
        if report.refusal and acknowledged >= self._self_contained_number:
            self.base = None

    @property
    def _newest(self) -> _SentFrame | None:
        """The frame that the strips will end up with, if nothing more is sent or lost."""
        newest = self._underway[-1] if self._underway else self._front
        return newest if newest and not newest.given_up else None

    def _expects(self, wanted: Encoded) -> bool:
        newest = self._newest
        return bool(newest and newest.frame is wanted and newest.table is self._table)

    def _table_or_stand_in(self, wanted: Encoded, table: bytes) -> Encoded | bytes | None:
        # A table that begins to arrive destroys one that waits, and may be damaged itself. So the
        # frames must suit the older tables too.
        bound = brighter_of(self._table_bound, table)
        meets_front = self._fades and not self._needs_table_first
        met = self._underway + ([self._front] if meets_front and self._front else [])
        unknown = meets_front and self._front_is_foreign and wanted.has_budget
        if not unknown and all(each.frame.fits(bound) for each in met):
            return table
        # Waiting does it, unless the last frame will stay on as the start of the next fade.
        if not self._fades or (self._newest and self._newest.frame.fits(bound)):
            return None
        return self._fit_for_fade(wanted.dimmed_for(bound), bound)

    def _fit_for_fade(self, frame: Encoded, table: bytes | None) -> Encoded:
        if not self._fades:
            return frame
        if self._front_is_foreign:
            return frame.dimmed_after(None, table)
        earlier = [each.frame for each in (self._front, *self._underway) if each]
        return frame.dimmed_after(earlier, table)

    def _follow_lack_of_table(self, report: Report) -> None:
        """A stored show makes the board forget its table, even before its first frame."""
        shows_stored = self._has_show and report.frame_tag == SHOW_TAG and not report.table_tag
        if shows_stored or report.refusal == Refusal.NO_TABLE:
            self._needs_table_first = True
            self._table_bound = BRIGHTEST_TABLE  # the show's own may still be in use

    def _follow_front(self, report: Report, acknowledged: int) -> None:
        for index, each in enumerate(self._underway):
            if each.request.tag == report.frame_tag and each.request.number <= acknowledged:
                self.repeats += each.wanted is self.last_shown
                self._front, self.last_shown = each, each.wanted
                self._needs_table_first = False
                del self._underway[: index + 1]
                break
        if self._front and self._front.request.tag != report.frame_tag:
            self._front = self.base = None
        self._front_is_foreign = not self._front and report.frame_tag != 0

    def _follow_underway(self, report: Report, acknowledged: int, now: float) -> None:
        for each in list(self._underway):
            if each.request.number > acknowledged:
                return
            if each.request.tag == report.tag and not report.refusal:
                each.accepted = True
            if not report.busy:
                self._give_up(each)
                self._underway.remove(each)
            elif not each.accepted and now > each.request.done_at + self._longest_wait:
                self._give_up(each)  # a long fade keeps the board busy, and must not delay this

    def _follow_table(self, report: Report, acknowledged: int) -> None:
        table = self._table
        if not table or table.request.number > acknowledged:
            return
        if table.request.tag != report.table_tag:
            _log.info("%s: the board lacks the gamma table", self._name)
            self._table = None
            return
        table.confirmed = True
        if self._front and self._front.table is table:  # then it is in use, and no other waits
            self._table_bound = table.table

    def _give_up(self, frame: _SentFrame) -> None:
        if not frame.given_up:
            _log.info("%s: the strips lack the frame with tag %d", self._name, frame.request.tag)
        frame.given_up = True
        if self.base and self.base.tag == frame.request.tag:
            self.base = None
