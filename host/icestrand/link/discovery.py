"""Finds the ports and the bauds at which boards answer."""

import logging
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import cycle

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.frame_order import frame_bytes
from icestrand_contract.protocol.packets import BITS_PER_BYTE, PREAMBLE, Packet, Request, encode
from icestrand_contract.protocol.usb_chips import MACOS_TOP_BAUD

from .linux_serial import other_users
from .port import WEB_PAGE, Port, Stream, find_ports, open_port
from .replies import ReplyParser
from .runtime import Runtime

_log = logging.getLogger(__name__)

_TRY_SECONDS = 0.1
LONGEST_REPLY_BYTES = 1000  # a long description takes its time at a low baud


@dataclass(frozen=True)
class Answer:
    """A board that has described itself."""

    port: Port
    description: Description
    probed: bool  # it was also asked at a wrong baud, which it counts as link errors

    @property
    def name(self) -> str:
        return self.description.layout.name

    def is_named(self, name: str) -> bool:
        return self.name.casefold() == name.casefold()


@dataclass
class _Silent:
    """A port on which nothing has answered yet."""

    port: Port
    parser: ReplyParser = field(default_factory=ReplyParser)
    tried: list[int] = field(default_factory=list)
    refused: set[int] = field(default_factory=set)


class Search:
    """Asks some ports at once. On leaving a `with` block it closes all that were not taken."""

    def __init__(self, bauds: Sequence[int], timeout: float, runtime: Runtime) -> None:
        self.answers: list[Answer] = []
        self._bauds = bauds
        self._timeout = timeout
        self._runtime = runtime
        self._silent: list[_Silent] = []
        self._failures: list[str] = []

    def __enter__(self) -> "Search":
        return self

    def __exit__(self, *_: object) -> None:
        for answer in self.answers:
            answer.port.close()
        for silent in self._silent:
            silent.port.close(as_found=True)

    def add(self, port: str | Stream) -> None:
        if isinstance(port, str):
            self._silent.append(_Silent(open_port(port, self._timeout)))
        else:
            self._silent.append(_Silent(Port(port, "the port")))

    def add_usb_ports(self, in_use: Collection[str] = ()) -> None:
        """Leaves out ports that are `in_use` by this program, or open in another."""
        names = [name for name in find_ports() if name not in in_use]
        users = other_users(names)
        for name in names:
            if name in users:
                self._failures.append(
                    f"{name} is busy, so it was not asked: {users[name]} has it open. "
                    "If the board is on that port, close the other program."
                )
                continue
            try:
                self.add(name)
            except LinkError as error:
                self._failures.append(str(error))

    def find_first(self, is_wanted: Callable[[Answer], bool]) -> Answer | None:
        self._ask_until(lambda: any(map(is_wanted, self.answers)))
        return next(filter(is_wanted, self.answers), None)

    def find_named(self, names: Collection[str]) -> None:
        """Finishes asking the other ports, to notice two boards with one name."""

        def all_found() -> bool:
            return all(any(each.is_named(name) for each in self.answers) for name in names)

        self._ask_until(all_found, finish_try=True)

    def take(self, answer: Answer) -> Answer:
        """Leaves the answer's port for the caller to close."""
        self.answers.remove(answer)
        return answer

    def trouble(self) -> str:
        """Why ports gave no answer, and the cure. Empty if all of them did."""
        if not (self.answers or self._silent or self._failures):
            return (
                "no supported board is plugged in. Plug one in, or name its port (--port, or the "
                "port argument in Python). With no board, add --preview to play or serve, or use "
                "the port that `icestrand preview` or `icestrand sim` prints."
            )
        silence = [self._explain_silence()] if self._silent else []
        return " ".join(silence + self._failures)

    def _ask_until(self, done: Callable[[], bool], *, finish_try: bool = False) -> None:
        """Tries the bauds in turn, on all the silent ports."""
        seconds_left = self._timeout  # not a deadline, which would pass while a host is suspended
        for attempt, baud in enumerate(cycle(self._bauds)):
            if done() or not self._silent or seconds_left <= 0:
                return
            for silent in list(self._silent):
                with self._dropped_on_failure(silent):
                    self._ask(silent, baud)
            # Ever more slowly, or the requests would pile up in front of a simulated board.
            rounds = 1 + attempt // len(self._bauds)
            patience = min(
                seconds_left, _TRY_SECONDS * rounds + LONGEST_REPLY_BYTES * BITS_PER_BYTE / baud
            )
            seconds_left -= patience
            until = self._runtime.now() + patience
            while True:
                for silent in list(self._silent):
                    with self._dropped_on_failure(silent):
                        self._listen(silent)
                if not self._silent or (done() and not finish_try):
                    return
                if self._runtime.now() >= until:
                    break
                self._runtime.sleep(0.001)

    def _ask(self, silent: _Silent, baud: int) -> None:
        port = silent.port
        if port.set_baud(baud):
            _log.debug("%s: asking at %d baud", port.name, baud)
            silent.tried.append(baud)
            port.write(PREAMBLE + encode(Packet(Request.DESCRIBE, 0)))
            return
        port.read()  # a port that has gone takes no baud either, and this says so
        _log.info("%s: the driver refuses %d baud", port.name, baud)
        silent.refused.add(baud)
        if silent.refused == set(self._bauds):
            cure = _macos_cure(baud) or "Set a lower [link] baud, then build and flash again."
            raise LinkError(f"{port.name} cannot run at {baud:,} baud. {cure}")

    def _listen(self, silent: _Silent) -> None:
        data = silent.port.read()
        if data.startswith(b"HTTP/"):
            raise LinkError(f"cannot use {silent.port.name}: {WEB_PAGE}")
        for reply in silent.parser.feed(data):
            if isinstance(reply, Description):
                # A simulated board hears every try, and may just have been slow to answer.
                tried = silent.tried[:1] if silent.port.simulated else silent.tried
                probed = any(baud != reply.baud for baud in tried)
                _log_answer(silent.port, reply)
                self.answers.append(Answer(silent.port, reply, probed))
                self._silent.remove(silent)
                return

    @contextmanager
    def _dropped_on_failure(self, silent: _Silent) -> Iterator[None]:
        """One port's failure does not end the search of the others."""
        try:
            yield
        except LinkError as error:
            self._failures.append(str(error))
            self._silent.remove(silent)
            silent.port.close(as_found=True)

    def _explain_silence(self) -> str:
        names = " or ".join(silent.port.name for silent in self._silent)
        fact = f"no answer on {names} within {self._timeout:g} s."
        if self._silent[0].port.simulated:
            cure = (
                "A simulated board takes one host at a time: close the other, or raise the timeout."
            )
            return f"{fact} {cure}"
        rates = f"{self._bauds[0]:,} baud" if len(self._bauds) == 1 else "the usual rates"
        if refused := [baud for silent in self._silent for baud in silent.refused]:
            rates += f" (but the port's driver refuses {min(refused):,})"
        cure = (
            f"Flash the board (`icestrand flash`), and check the port and the baud: tried {rates}."
        )
        return " ".join(filter(None, (fact, _macos_cure(max(self._bauds)), cure)))


def _log_answer(port: Port, description: Description) -> None:
    layout = description.layout
    _log.info(
        "%s: found %s named %r at %d baud: %d strips, %d bytes a frame, refresh_ns %d, "
        "unpack_ns %d, video_ns %d, dither %s, interpolate %s, blank_after %s",
        *(port.name, layout.board, layout.name, description.baud, len(layout.strips)),
        *(frame_bytes(layout), description.refresh_ns, description.unpack_ns, description.video_ns),
        *(layout.settings.dither, layout.settings.interpolate, layout.settings.blank_after),
    )


def _macos_cure(baud: int) -> str:
    if sys.platform != "darwin" or baud <= MACOS_TOP_BAUD:
        return ""
    return (
        f"The FTDI driver of macOS stops at {MACOS_TOP_BAUD:,} baud (3 Mbaud), and cannot reach a "
        f"board that is built for more, as most are by default. Set baud = {MACOS_TOP_BAUD:_} "
        "under [link], then build and flash again."
    )
