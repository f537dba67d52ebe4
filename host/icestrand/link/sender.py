"""Decides which bytes go to a board next, from the time and from the bytes that have come."""

import logging
from dataclasses import dataclass, replace
from math import inf

from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import Refusal, Request, longest_request
from icestrand_contract.protocol.status import Report, Status, counter_rise
from icestrand_contract.protocol.stored_show import SHOW_TAG
from icestrand_contract.protocol.usb_chips import REPLY_LATENCY

from ..pixels.encoder import Encoded
from .coding import Coded, FrameCoder
from .discovery import LONGEST_REPLY_BYTES
from .health import Health
from .holdings import Holdings
from .in_step import JointStart, StartTimer, slot_in_step
from .pacing import Pacer, Sent
from .replies import ReplyParser
from .video.body import Base

_log = logging.getLogger(__name__)

# How long the wire rests before a poll: while a reply is missing, and to notice a restart.
_MISSING_REPLY_SECONDS = REPLY_LATENCY + 0.004
_IDLE_SECONDS = 0.1
_LONGEST_POLL_SECONDS = 1.0
_UART_REST_BYTES = 16  # a board hears SPI again within half as many
_UNKNOWN_TAG = 1  # the true one is put in when the frame is sent
# These can mean that the board has been flashed with other strips.
_SUSPECT_REFUSALS = (Refusal.UNKNOWN, Refusal.LENGTH, Refusal.BLOCK)


@dataclass(eq=False)
class Offer:
    """A frame that the program wants the strips to show."""

    frame: Encoded
    coded: Coded | None = None  # made beforehand, so that the wire does not wait for that
    start: JointStart | None = None  # if other boards show their parts at the same time
    taken: bool = False  # it has gone to the port, and so cannot be displaced by the next


class Sender:
    """The host's side of the protocol: `receive` what came, then write what is `outgoing`.

    A board that is found again, or is flashed anew, gets a new one.
    """

    def __init__(
        self, description: Description, name: str, health: Health, *, probed: bool
    ) -> None:
        self.description = description  # with the times of the wire that requests take
        self.health = health
        self.holdings = Holdings(description, name)
        self.offer: Offer | None = None
        self.probe: bytes | None = None  # noise for the link test, until it has been sent
        self.other_description: Description | None = None  # the board has been flashed anew
        self.is_ready = False  # nothing of an earlier host's is still on its way to the strips
        self.is_held = False  # the wire is being changed, so only polls may go
        self.unanswered_polls = 0
        self.due_at = inf  # when `outgoing` will have more, unless a reply or an offer comes first
        self.frame_sent_at = -inf  # when the wire will have carried the newest frame
        self._name = name
        self._on_uart = description
        self._coder = FrameCoder(description)
        self._pacer = Pacer(description)
        self._timer = StartTimer(description, name, self._pacer)
        self._parser = ReplyParser()
        self._report: Report | None = None
        self._unwritten = memoryview(b"")
        self._asked = 1  # requests up to this number must go out, as polls if nothing else is due
        self._needs_description = False
        self._frames_counted = 0  # by the board, with repeats
        # The board counts a search for its baud as damage, and a stored frame that we cut short.
        self._has_show = description.layout.settings.standalone is not None
        self._ignores_first_errors = probed or self._has_show
        self._status_before: Status | None = None
        self._bytes_since_decoded = 0  # the padding that followed the newest frame

    @property
    def status(self) -> Status:
        """The counters in the newest reply."""
        assert self._report, "the sender is not ready"
        status = self._report.status
        if not self._status_before:
            return status
        return replace(status, link_errors=counter_rise("link_errors", self._status_before, status))

    @property
    def frames_shown(self) -> int:
        """How many of the offers the board has counted as shown."""
        return max(0, self._frames_counted - self.holdings.repeats)

    @property
    def acknowledged(self) -> int:
        """The number of the newest request that the board has answered."""
        return self._pacer.acknowledged

    @property
    def knows_the_board(self) -> bool:
        """Whether it is ready, and need not ask the board for its description again."""
        return self.is_ready and not self._needs_description

    @property
    def is_up_to_date(self) -> bool:
        """Whether the newest reply says that the strips have had the newest offer in full."""
        if not self.knows_the_board or self._is_busy:
            return False
        return not self.offer or self.holdings.shows(self.offer.frame)

    @property
    def awaits_reply(self) -> bool:
        return bool(self._pacer.oldest) or not self.is_up_to_date

    @property
    def has_answered(self) -> bool:
        """Whether the newest reply is from after the last `ask`, and no wire is being changed."""
        return self.acknowledged >= self._asked and not self.is_held

    def take_over(self, earlier: "Sender") -> None:
        """Goes on with the newest frame and the count of frames, from before a board was lost."""
        self.offer = earlier.offer
        self._frames_counted = earlier.frames_shown
        self.holdings.last_shown = earlier.holdings.last_shown

    def likely_base(self) -> Base | None:
        """What the next offer can build on, if the present one goes out as it is."""
        offer = self.offer
        if offer and not offer.taken:
            return Base(offer.frame.data, _UNKNOWN_TAG)
        return self.holdings.base

    def has_yet_to_join(self, start: JointStart) -> bool:
        """Whether the offer belongs to that start, and this board has not said that it is ready."""
        return bool(self.offer and self.offer.start is start and self._timer.joined is not start)

    def ask(self) -> int:
        """Makes a new request go out at once, if only a poll. Returns its number."""
        self._asked = self._pacer.sent + 1
        return self._asked

    def move_to_spi(self, description: Description, probe: bytes, now: float) -> int:
        """Sends requests by SPI from here on. Returns the first one's number: the probe's."""
        # Delimiters go in front, for as long as polls may still be on the UART.
        unheard = self._pacer.seconds_in_flight + _UART_REST_BYTES * self._on_uart.byte_seconds
        ends_at = round(unheard / description.byte_seconds) + longest_request(len(probe))
        self._change_wire(description, now)
        request, data = self._wrap(Request.PROBE, probe, now, ends_at=ends_at)
        self._unwritten = memoryview(data)
        return request.number

    def move_to_uart(self, now: float) -> int:
        """Sends requests by the UART from here on, and returns the first one's number.

        What was on its way by SPI may be lost.
        """
        self._change_wire(self._on_uart, now)
        return self.ask()

    def is_late(self, now: float) -> bool:
        return self.health.is_late(self._reply_due_at, now)

    def seconds_to_deliver(self, now: float) -> float:
        """How long a healthy board may still need for the newest offer."""
        return max(0, self._pacer.free_at - now) + 2 * self.description.frame_seconds

    def tick(self, now: float) -> None:
        self.health.tick(now, self._reply_due_at, self.is_up_to_date)

    def receive(self, data: bytes, now: float) -> None:
        for reply in self._parser.feed(data):
            if isinstance(reply, Report):
                self._note_report(reply, now)
            elif reply == self._on_uart:
                self._needs_description = False
            else:
                self.other_description = reply

    def outgoing(self, now: float) -> memoryview:
        """The bytes to write now, which may be none. Tell `note_written` how many the port took."""
        self.due_at = inf
        if not self._unwritten:
            self._unwritten = memoryview(self._next_request(now) or self._poll_if_due(now))
        return self._unwritten

    def note_written(self, count: int, now: float) -> None:
        self._unwritten = self._unwritten[count:]
        if self._unwritten and count:
            self.health.note_slow_write()
        elif not self._unwritten:
            self._timer.note_write_end(now)

    @property
    def _is_busy(self) -> bool:
        return bool(self._report and self._report.busy)

    @property
    def _reply_due_at(self) -> float:
        if oldest := self._pacer.oldest:
            return oldest.done_at
        return self._pacer.free_at if self._unwritten else inf

    def _change_wire(self, description: Description, now: float) -> None:
        self.description, self._coder = description, FrameCoder(description)
        self._pacer.change_wire(description, now)
        self._timer.change_wire(description)
        self._unwritten = memoryview(b"")
        self.unanswered_polls = self._bytes_since_decoded = 0

    def _note_report(self, report: Report, now: float) -> None:
        _log.debug("%s: %s", self._name, report)
        due_at = self._reply_due_at
        answered = self._pacer.acknowledge(report, now)
        if not self._pacer.acknowledged:
            return  # it is from before our first request
        previous, self._report = self._report or report, report
        if self._ignores_first_errors:
            self._ignores_first_errors, self._status_before = False, report.status
        was_ready = self.is_ready
        self.is_ready |= not report.busy

        may_be_flashed = self.health.may_have_restarted_unseen(report, answered, due_at, now)
        if self.health.may_be_dark(report, answered, self._timer.last_start, now):
            self.holdings.note_darkness()
        if answered:
            self.health.note_answer(due_at, now)
            self.unanswered_polls = 0
        self.health.note_report(report)
        self.holdings.note_report(report, self._pacer.acknowledged, now)
        shows_stored = self._has_show and report.frame_tag == SHOW_TAG
        new_frames = counter_rise("frames_shown", previous.status, report.status)
        if self.health.restarted:
            self._status_before, new_frames = None, report.status.frames_shown
        # Until it is ready, the frames are an earlier program's.
        if (was_ready or self.health.restarted) and not shows_stored:
            self._frames_counted += new_frames
        if self.health.restarted or may_be_flashed or report.refusal in _SUSPECT_REFUSALS:
            self._needs_description = True
            self.ask()

    def _next_request(self, now: float) -> bytes:
        if not self.knows_the_board or self.is_held or not self._pacer.has_room:
            return b""
        if self.probe:
            body, self.probe = self.probe, None
            return self._wrap(Request.PROBE, body, now)[1]
        if not self.offer or not (step := self.holdings.next_for(self.offer.frame)):
            return b""
        if isinstance(step, Encoded):
            return self._wrap_frame(self.offer, step, now)
        request, data = self._wrap(Request.TABLE, step, now)
        self.holdings.note_table(request, step)
        return data

    def _wrap_frame(self, offer: Offer, frame: Encoded, now: float) -> bytes:
        """Empty while the frame waits for other boards."""
        coded = offer.coded = self._coded(frame, offer.coded)
        # A stand-in that only makes way for the frame's table does not count as the frame.
        is_the_offer = self.holdings.has_sent_table(frame.table)
        start = offer.start if is_the_offer and not offer.taken else None
        if start:
            ends_at = self._timer.packet_end(start, coded, now)
            slot = slot_in_step(self.description)
        else:
            ends_at, slot = self._earliest_end(coded), self.description.slot_bytes
        if ends_at is None:
            if now < self._pacer.free_at:
                self.due_at = self._pacer.free_at  # it may be waiting for the wire to run dry
            return b""

        request, data = self._wrap(
            coded.kind, coded.body, now, ends_at=ends_at, pad=coded.pad, slot=slot
        )
        self.holdings.note_frame(request, offer.frame, frame, self_contained=not coded.base)
        self._timer.note_frame(request, coded, in_step=start is not None)
        offer.taken |= is_the_offer
        self.frame_sent_at = self._pacer.free_at
        decoded_at = max(ends_at, longest_request(len(coded.body))) + coded.pad
        self._bytes_since_decoded = len(data) - decoded_at
        return data

    def _coded(self, frame: Encoded, made: Coded | None) -> Coded:
        """Codes the frame, or reuses `made` if that is for this frame, board and base."""
        base = self.holdings.base
        is_the_frame = made and made.frame == frame.data and made.description is self.description
        if made and is_the_frame and (rebased := made.on_base(base)):
            return rebased
        return self._coder.code(frame.data, base)

    def _earliest_end(self, coded: Coded) -> int:
        """The earliest byte at which the frame's packet may end.

        Strips that never rest take one frame a refresh, at a moment that the host cannot know.
        So a short frame must not be whole sooner than a refresh after a long one.
        """
        if self.description.layout.settings.smoothing and self.holdings.has_frames_underway:
            return self.description.slot_bytes - self._bytes_since_decoded - coded.pad
        return 0

    def _poll_if_due(self, now: float) -> bytes:
        """A status request, if the wire has been quiet for long enough.

        Without polls a damaged request would get no reply, a restart would go unseen, and
        `blank_after` would run out.
        """
        pacer = self._pacer
        poll_at = pacer.free_at + self._poll_seconds()
        if now < poll_at and not (pacer.sent < self._asked and pacer.has_free_tag):
            self.due_at = min(self.due_at, poll_at)
            return b""
        kind = Request.DESCRIBE if self._needs_description else Request.STATUS
        data = pacer.wrap_poll(kind, now)
        self.unanswered_polls += 1
        _log.debug("%s: polled with %s", self._name, kind.name)
        return data

    def _poll_seconds(self) -> float:
        seconds = _MISSING_REPLY_SECONDS if self.awaits_reply else _IDLE_SECONDS
        if self._needs_description:  # asking again sooner would queue a second one behind it
            seconds += LONGEST_REPLY_BYTES * self._on_uart.byte_seconds
        if longest_silence := self.description.layout.settings.longest_silence:
            seconds = min(seconds, longest_silence / 4)
        # Polls must not pile up in front of a simulator that takes long over each.
        round_trip = self._pacer.round_trip
        if round_trip == inf and not self.health.simulated:  # the first reply may have been lost
            return seconds
        return max(seconds, min(round_trip, _LONGEST_POLL_SECONDS))

    def _wrap(self, kind: Request, body: bytes, now: float, **padding: int) -> tuple[Sent, bytes]:
        request, data = self._pacer.wrap(kind, body, now, **padding)
        _log.debug(
            "%s: sent %s with tag %d: %d bytes, %d on the wire",
            *(self._name, kind.name, request.tag, len(body), len(data)),
        )
        return request, data
