"""Decides whether a board's requests go by SPI or by the UART.

    on the UART --> draining --> opening --> probing --> on SPI
         ^                                      |          |
         +------------- falling back <----------+----------+

A byte on the UART cuts an SPI packet short, so all requests take one wire, and frames are held back
while that changes. It is the same `Sender` throughout, to which a change is at worst a few lost
requests. Falling back is a lapse, after which SPI is tried again. Only several make it give up.
"""

import logging
from enum import Enum, auto
from math import inf
from random import Random

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.status import Status, counter_rise

from ..discovery import Answer
from ..health import Trouble
from ..port import Port
from ..sender import Sender
from .devices import SpiChoice, SpiDevice, open_device

_log = logging.getLogger(__name__)

_PROBE_SECONDS = 0.001
_SHORTEST_PROBE_BYTES = 256
_MOST_UNANSWERED_POLLS = 4
_SIMULATED_SILENCE_SHARE = 0.9  # of the timeout, after which a simulated board counts as silent
# Each error adds one to a score, and each request takes a little off. So it rises from 5% on.
_MOST_ERRORS = 3
_FORGIVEN_BY_A_REQUEST = 0.05
_MOST_LAPSES = 3
_LAPSE_MEMORY_SECONDS = 30.0
_RETRY_SECONDS = 0.5  # on the UART, so that the strips come up to date between two tries
_PROMPT_SECONDS = 0.08  # if the UART takes longer to answer, it was silent too

_SHORTER_WIRES = "Use short wires and a common ground, or set a lower hz under [spi]."
_NO_WIRE = "nothing that is sent by SPI reaches it."
_JUMPER = "On an iCEBreaker, jumper J29 must be closed. It is open on v1.0c, and absent before."


class Wire(Enum):
    UART = auto()
    SPI = auto()


class _State(Enum):
    UNUSED = auto()  # for as long as this port is open
    ON_UART = auto()
    DRAINING = auto()  # until the UART has carried all that it was given
    OPENING = auto()
    PROBING = auto()
    ON_SPI = auto()
    FALLING_BACK = auto()  # until the board answers by the UART


_SENDING = (_State.PROBING, _State.ON_SPI)


class _Lapse(Enum):
    SILENCE = auto()  # which may be the whole board's
    FAULT = auto()  # of SPI alone
    FINAL = auto()  # not worth another try


class SpiLink:
    """One board's SPI.

    Its worker calls `steer` with the crew's lock held, and `open_or_close` without.
    """

    def __init__(self, choice: SpiChoice, timeout: float) -> None:
        self.device: SpiDevice | None = None
        self.trouble: Trouble | None = None  # only with a device that the user named
        self.lapses = 0
        self.under_test: Wire | None = None  # requests then keep to it, however many are damaged
        self._choice, self._timeout = choice, timeout
        self._told = ""
        self._state = _State.UNUSED
        self._awaited = 0  # the number of the request whose answer ends this state
        self._retry_at = -inf
        self._status: Status | None = None  # when errors were last counted
        self._counted = 0  # the requests that had been answered by then
        self._error_score = 0.0
        self._open_failure = ""
        self._lapse, self._cause, self._lapsed_at = _Lapse.FAULT, "", -inf
        self._lapse_times: list[float] = []

    @property
    def port(self) -> Port | None:
        """Where requests go, unless that is the UART."""
        return self.device.port if self.device and self._state in _SENDING else None

    def start(self, board: Answer) -> None:
        """Begins anew, with a board that has just described itself. Call `close` before."""
        self._board = board
        self.trouble, self._retry_at, self._lapse_times = None, -inf, []
        is_built_in = board.description.layout.settings.spi is not None
        is_wanted = is_built_in if self._choice is None else self._choice is not False
        self._state = _State.ON_UART if is_wanted else _State.UNUSED

    def close(self) -> None:
        device, self.device = self.device, None
        if device:
            device.port.close()

    def steer(self, sender: Sender, now: float) -> None:
        """Takes the next steps, by the replies that the sender has had."""
        if self._state is _State.FALLING_BACK and sender.acknowledged >= self._awaited:
            self._judge_lapse(sender, now)
        may_try = now >= self._retry_at and self.under_test is not Wire.UART
        if self._state is _State.ON_UART and may_try:
            self._state, self._awaited = _State.DRAINING, sender.ask()
        elif self._state is _State.DRAINING:
            if sender.acknowledged >= self._awaited and sender.knows_the_board:
                self._state, self._open_failure = _State.OPENING, ""
        elif self._state is _State.OPENING:
            self._probe(sender, now)
        elif self._state in _SENDING:
            self._watch(sender, now)
        sender.is_held = self._state not in (_State.UNUSED, _State.ON_UART, _State.ON_SPI)

    def open_or_close(self) -> bool:
        """Opens or closes the device, which takes a while. True if `steer` is due again."""
        if self._state is _State.OPENING:
            assert self._choice is not False
            try:
                self.device = open_device(self._choice, self._board, self._timeout)
            except LinkError as error:
                self._open_failure = str(error)
            return True
        if self._state not in _SENDING:
            self.close()
        return False

    def note_failed_write(self, error: LinkError, sender: Sender, now: float) -> None:
        _log.info("%s: %s", self._name, error)
        cause = "its SPI device has stopped taking data. Check it, and the cable."
        lapse = _Lapse.FAULT if self._state is _State.PROBING else _Lapse.SILENCE
        self._fall_back(lapse, cause, sender, now)

    @property
    def _name(self) -> str:
        return self._board.port.name

    def _probe(self, sender: Sender, now: float) -> None:
        if not self.device:
            self._give_up(self._open_failure)
            return
        description = self._board.description.over_spi(self.device.hz)
        size = max(_SHORTEST_PROBE_BYTES, round(_PROBE_SECONDS / description.byte_seconds))
        self._state, self._status = _State.PROBING, sender.status
        self._error_score, self._counted = 0, sender.acknowledged
        self._awaited = sender.move_to_spi(description, Random(0).randbytes(size), now)

    def _watch(self, sender: Sender, now: float) -> None:
        is_probing = self._state is _State.PROBING
        if self._is_silent(sender, now):
            lapse = _Lapse.SILENCE
            if is_probing:  # on a simulated board, that has used up the timeout
                lapse = _Lapse.FINAL if self._board.port.simulated else _Lapse.FAULT
            self._fall_back(lapse, f"{_NO_WIRE} {self._wiring_cure()}", sender, now)
        elif is_probing and sender.acknowledged < self._awaited:
            return
        elif self.under_test is Wire.UART:
            sender.move_to_uart(now)
            self._state = _State.ON_UART
        elif self._update_error_score(sender) > (0 if is_probing else _MOST_ERRORS):
            cause = f"packets that are sent by SPI keep arriving damaged. {_SHORTER_WIRES}"
            self._fall_back(_Lapse.FAULT, cause, sender, now)
        elif is_probing:
            self._state = _State.ON_SPI
            _log.info(
                "%s: requests go by SPI, at %g MHz", self._name, sender.description.spi_hz / 1e6
            )

    def _is_silent(self, sender: Sender, now: float) -> bool:
        """Whether requests by SPI go unanswered.

        It counts polls and not seconds, since none is made while USB stalls or the computer sleeps.
        """
        if self._board.port.simulated:  # it may run far slower than real time
            return sender.health.silent_seconds > _SIMULATED_SILENCE_SHARE * self._timeout
        return sender.unanswered_polls > _MOST_UNANSWERED_POLLS and sender.is_late(now)

    def _update_error_score(self, sender: Sender) -> float:
        """Updates the score of errors, and returns it.

        Frames that come too fast count too, since a clock above its stated rate causes them.
        """
        assert self._status
        before, self._status = self._status, sender.status
        answered, self._counted = sender.acknowledged - self._counted, sender.acknowledged
        self._error_score = max(0, self._error_score - answered * _FORGIVEN_BY_A_REQUEST)
        if not self.under_test:
            counters = "link_errors", "frames_dropped"
            self._error_score += any(counter_rise(name, before, self._status) for name in counters)
        return self._error_score

    def _fall_back(self, lapse: _Lapse, cause: str, sender: Sender, now: float) -> None:
        _log.info("%s: back to the UART: %s", self._name, cause)
        self.lapses += 1
        self._lapse, self._cause, self._lapsed_at = lapse, cause, now
        self._state, self._awaited = _State.FALLING_BACK, sender.move_to_uart(now)

    def _judge_lapse(self, sender: Sender, now: float) -> None:
        self._lapse_times = [at for at in self._lapse_times if now - at < _LAPSE_MEMORY_SECONDS]
        if self._lapse is not _Lapse.SILENCE or now - self._lapsed_at < _PROMPT_SECONDS:
            self._lapse_times.append(now)
        if self._lapse is _Lapse.FINAL or len(self._lapse_times) >= _MOST_LAPSES:
            self._give_up(self._cause)
        else:
            self._state = _State.ON_UART
            self._retry_at = now + _RETRY_SECONDS if sender.offer else now

    def _give_up(self, cause: str) -> None:
        self._state = _State.UNUSED
        if self._choice is not None:
            self.trouble = Trouble(f"cannot use SPI for the board on {self._name}: {cause}", True)
        elif cause != self._told:
            self._told = cause
            _log.warning("The board on %s gets its frames by the UART: %s", self._name, cause)

    def _wiring_cure(self) -> str:
        spi = self._board.description.layout.settings.spi
        if self._board.port.simulated and self._choice:
            return "Name this board's own spi_port, and close any other program that uses it."
        if spi and spi.pins:
            wires = ", ".join(f"{role} to {pin}" for role, pin in spi.pins._asdict().items())
            return f"Check the wires: {wires}, and ground."
        return _JUMPER
