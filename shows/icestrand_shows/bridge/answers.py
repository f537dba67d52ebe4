"""Sends the replies to discovery: only to whoever asked, and at a bounded rate."""

from collections import deque
from collections.abc import Callable, Iterable
from math import inf

Address = tuple[str, int]
Send = Callable[[bytes, Address], None]

# Replies are far larger than questions, and anyone can put another's address on a question.
_QUESTIONS_A_SECOND = 10
# A long answer goes in bursts, which also keeps it from overflowing the asker's socket.
_BURST, _BURST_SECONDS = 40, 0.04
_MAX_BACKLOG = 1024


class Answers:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._asked = deque([-inf], maxlen=_QUESTIONS_A_SECOND)
        self._backlog: deque[tuple[bytes, Address]] = deque()
        self._room = _BURST
        self._refill_time = -inf

    def answer(self, asker: Address, replies: Iterable[bytes], now: float) -> bool:
        """False if there have been too many questions. `replies` is then not read."""
        if now - self._asked[0] < 1 or len(self._backlog) > _MAX_BACKLOG:
            return False
        self._asked.append(now)
        self._backlog.extend((reply, asker) for reply in replies)
        self.tick(now)
        return True

    def tick(self, now: float) -> None:
        if self._backlog and now >= self._refill_time:
            self._room, self._refill_time = _BURST, now + _BURST_SECONDS
        while self._backlog and self._room:
            self._room -= 1
            self._send(*self._backlog.popleft())
