"""Shares chains among as few boards as hold them."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from math import ceil

from icestrand_contract.chips.register import REGISTER_LANES
from icestrand_contract.errors import LayoutError
from icestrand_contract.layout.strips import MAX_STRIPS
from icestrand_platforms.boards.declarations import Board
from icestrand_platforms.boards.devices import DEVICES
from icestrand_platforms.boards.pinout import Pinout
from icestrand_platforms.planning.capacity import frame_capacity

from ..report import Remarks
from .chains import Chain
from .pins import REGISTER_CLOCKS

MAX_BOARDS = 32

Share = list[Chain]  # what one board gets
Obstacle = Callable[[Sequence[Chain]], LayoutError | None]  # why one board cannot have these


class BoardSharer:
    """Shares chains among boards of one kind, and cuts or joins them where it must."""

    def __init__(self, board: Board, obstacle: Obstacle, remarks: Remarks) -> None:
        self._obstacle = obstacle
        self._remarks = remarks
        # No board takes more than these. Whether it takes less is for `obstacle` to say.
        self._most_bytes = frame_capacity(DEVICES[board.platform.device])
        self._pins = len(Pinout(board).free)
        self._most_chains = max(self._pins, (self._pins - REGISTER_CLOCKS) * REGISTER_LANES)
        self._too_many = LayoutError(
            f"these models need more than {MAX_BOARDS} boards of the kind {board.name}. "
            "Import fewer controllers at a time, or choose a larger --board."
        )

    def share(self, chains: Sequence[Chain]) -> list[Share]:
        """Each board's chains, in the order in which they came."""
        if self._load(chains) > MAX_BOARDS:
            raise self._too_many
        if self._fits(chains):
            return [list(chains)]
        chains = [piece for chain in chains for piece in self._pieces(chain)]
        for boards in range(ceil(self._load(chains)), MAX_BOARDS + 1):
            for shares in self._ways_to_share(chains, boards):
                if all(self._load(share) <= 1 for share in shares):
                    fitted = list(takewhile(bool, map(self._fitted, shares)))
                    if len(fitted) == len(shares):
                        self._remark_on_joined(chains, fitted)
                        return fitted
        raise self._too_many

    def _fitted(self, share: Share) -> Share:
        """The share as one board can drive it, or else nothing.

        If the board lacks outputs, chains with no port are joined: as few as fill every register,
        or enough to need no register.
        """
        for outputs in (self._most_chains, self._pins - 1):  # which leaves a pin for a clock
            joined = _joined(share, outputs)
            if len(joined) <= outputs and self._fits(joined):
                return joined
        return []

    def _remark_on_joined(self, chains: Sequence[Chain], shares: Sequence[Share]) -> None:
        if joints := len(chains) - sum(map(len, shares)):
            self._remarks.add(
                f"To need fewer boards, {joints} of the strings with no port are chained behind "
                "others. Wire them as the table says."
            )

    def _load(self, chains: Sequence[Chain]) -> float:
        """How many boards these need at least."""
        return max(self._demands(chains))

    def _demands(self, chains: Sequence[Chain]) -> tuple[float, float, float]:
        """What these take of a board's memory, of its outputs and of its strips.

        A chain with no port needs no output, since it can be joined to another.
        """
        return (
            sum(chain.frame_bytes for chain in chains) / self._most_bytes,
            sum(bool(chain.port.number) for chain in chains) / self._most_chains,
            sum(len(chain.strips) for chain in chains) / MAX_STRIPS,
        )

    def _fits(self, chains: Sequence[Chain]) -> bool:
        return self._load(chains) <= 1 and not self._obstacle(chains)

    def _pieces(self, chain: Chain) -> Iterator[Chain]:
        """The chain, cut wherever one pin cannot drive more of it."""
        while not self._fits([chain]):
            if not (pixels := self._most_pixels(chain)):
                raise self._obstacle([chain.cut(1)[0]]) or self._too_many
            near, chain = chain.cut(pixels)
            cause = "one pin cannot drive its whole chain"
            self._remarks.add_chosen_pin(cause, chain.strips[0].name)
            yield near
        yield chain

    def _most_pixels(self, chain: Chain) -> int:
        def is_too_long(pixels: int) -> bool:
            return not self._fits([chain.cut(pixels)[0]])

        return bisect_left(range(1, chain.pixels), True, key=is_too_long)

    def _ways_to_share(self, chains: Sequence[Chain], boards: int) -> Iterator[list[Share]]:
        """The tidiest first: whole controllers, then runs of ports, then any ports together."""
        by_controller = groupby(chains, key=lambda chain: chain.port.controller)
        yield self._balanced([list(group) for _, group in by_controller], boards)
        yield self._in_runs(chains, boards)
        yield self._balanced([[chain] for chain in chains], boards)

    def _in_runs(self, chains: Sequence[Chain], boards: int) -> list[Share]:
        """Cuts the list into runs that take about as much of whatever is scarcest."""
        totals = self._demands(chains)
        scarcest = totals.index(max(totals))
        shares: list[Share] = [[] for _ in range(boards)]
        taken = 0.0
        for chain in chains:
            demand = self._demands([chain])[scarcest] / totals[scarcest]
            shares[int((taken + demand / 2) * boards)].append(chain)
            taken += demand
        return [share for share in shares if share]

    def _balanced(self, groups: list[list[Chain]], boards: int) -> list[Share]:
        """Gives each group, the largest first, to the board that it then fills least."""
        demands = [self._demands(group) for group in groups]
        taken = [(0.0, 0.0, 0.0)] * boards
        board_of = {}
        for index in sorted(range(len(groups)), key=lambda index: -max(demands[index])):
            memory, outputs, strips = demands[index]
            then = [(m + memory, o + outputs, s + strips) for m, o, s in taken]
            board = board_of[index] = then.index(min(then, key=max))
            taken[board] = then[board]
        shares: dict[int, Share] = {}
        for index, group in enumerate(groups):
            shares.setdefault(board_of[index], []).extend(group)
        return list(shares.values())


def _joined(share: Share, outputs: int) -> Share:
    """Joins a controller's chains with no port, the shortest first, until `outputs` will do."""
    share = list(share)
    while len(share) > outputs:
        pairs = [
            (first.pixels + second.pixels, index)
            for index, (first, second) in enumerate(pairwise(share))
            if first.port == second.port
            and not first.port.number
            and first.strips[-1].chip is second.strips[0].chip
        ]
        if not pairs:
            break
        _, index = min(pairs)
        share[index : index + 2] = [share[index].followed_by(share[index + 1])]
    return share
