"""Finds the ports and the bauds at which boards answer."""

import sys
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import cycle

from icestrand_contract.errors import LinkError
from icestrand_contract.protocol.description import Description
from icestrand_contract.protocol.packets import BITS_PER_BYTE, PREAMBLE, Packet, Request, encode
from icestrand_contract.protocol.usb_chips import MACOS_TOP_BAUD

from .port import Port, Stream, find_ports, open_port
from .replies import ReplyParser

_TRY_SECONDS = 0.1
_TRY_BYTES = 1000  # a long description takes its time at a low baud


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

    def __init__(self, bauds: Sequence[int], timeout: float) -> None:
        self.answers: list[Answer] = []
        self._bauds = bauds
        self._timeout = timeout
        self._silent: list[_Silent] = []
        self._failures: list[str] = []

    def __enter__(self) -> "Search":
        return self

    def __exit__(self, *_: object) -> None:
        for answer in self.answers:
            answer.port.close()
        for silent in self._silent:
            silent.port.close()

    def add(self, port: str | Stream) -> None:
        if isinstance(port, str):
            self._silent.append(_Silent(open_port(port, self._timeout)))
        else:
            self._silent.append(_Silent(Port(port, "the port")))

    def add_usb_ports(self, in_use: Collection[str] = ()) -> None:
        for name in find_ports():
            if name not in in_use:
                try:
                    self.add(name)
                except LinkError as error:
                    self._failures.append(str(error))

    def find_any(self) -> None:
        self._ask_until(lambda: bool(self.answers))

    def find_named(self, names: Collection[str]) -> None:
        """It hears out the try in which the last one answers, so that a namesake is noticed."""

        def all_found() -> bool:
            return all(any(each.is_named(name) for each in self.answers) for name in names)

        self._ask_until(all_found, hear_out=True)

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

    def _ask_until(self, done: Callable[[], bool], *, hear_out: bool = False) -> None:
        deadline = time.monotonic() + self._timeout
        for attempt, baud in enumerate(cycle(self._bauds)):
            if done() or not self._silent or time.monotonic() >= deadline:
                return
            for silent in list(self._silent):
                with self._dropped_on_failure(silent):
                    self._ask(silent, baud)
            # Ever more slowly, or the requests would pile up in front of a simulated board.
            rounds = 1 + attempt // len(self._bauds)
            patience = _TRY_SECONDS * rounds + _TRY_BYTES * BITS_PER_BYTE / baud
            until = min(deadline, time.monotonic() + patience)
            while time.monotonic() < until:
                for silent in list(self._silent):
                    with self._dropped_on_failure(silent):
                        self._listen(silent)
                if not self._silent or (done() and not hear_out):
                    return
                time.sleep(0.001)

    def _ask(self, silent: _Silent, baud: int) -> None:
        port = silent.port
        if port.set_baud(baud):
            silent.tried.append(baud)
            port.write(PREAMBLE + encode(Packet(Request.DESCRIBE, 0)))
            return
        port.read()  # a port that has gone takes no baud either, and this says so
        silent.refused.add(baud)
        if silent.refused == set(self._bauds):
            cure = _macos_cure(baud) or "Set a lower [link] baud, then build and flash again."
            raise LinkError(f"{port.name} cannot run at {baud:,} baud. {cure}")

    def _listen(self, silent: _Silent) -> None:
        for reply in silent.parser.feed(silent.port.read()):
            if isinstance(reply, Description):
                # A simulated board hears every try, and may just have been slow to answer.
                tried = silent.tried[:1] if silent.port.virtual else silent.tried
                probed = any(baud != reply.baud for baud in tried)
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
            silent.port.close()

    def _explain_silence(self) -> str:
        names = " or ".join(silent.port.name for silent in self._silent)
        fact = f"no answer on {names} within {self._timeout:g} s."
        if self._silent[0].port.virtual:
            cure = (
                "A virtual board takes one host at a time: close the other, or raise the timeout."
            )
            return f"{fact} {cure}"
        rates = f"{self._bauds[0]:,} baud" if len(self._bauds) == 1 else "the usual rates"
        if refused := [baud for silent in self._silent for baud in silent.refused]:
            rates += f" (but the port's driver refuses {min(refused):,})"
        cure = (
            f"Flash the board (`icestrand flash`), and check the port and the baud: tried {rates}."
        )
        return " ".join(filter(None, (fact, _macos_cure(max(self._bauds)), cure)))


def _macos_cure(baud: int) -> str:
    if sys.platform != "darwin" or baud <= MACOS_TOP_BAUD:
        return ""
    return (
        f"The FTDI driver of macOS stops at {MACOS_TOP_BAUD:,} baud (3 Mbaud), and cannot reach a "
        f"board that is built for more, as most are by default. Set baud = {MACOS_TOP_BAUD:_} "
        "under [link], then build and flash again."
    )
