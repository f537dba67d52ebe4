"""The 74AHCT595 shift register, through which one pin drives several strips."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

REGISTER_LANES = 8
# The shift clock is half the system clock, so this many cycles fill a register.
FILL_CYCLES = 2 * REGISTER_LANES

# The outputs in the order of their strips, each with its pin on the 16-pin packages.
OUTPUT_PINS = {"QA": 15, "QB": 1, "QC": 2, "QD": 3, "QE": 4, "QF": 5, "QG": 6, "QH": 7}

# The worst cases of TI's datasheet, SCLS374N. The 74HCT595 (Nexperia rev. 9) would leave no margin:
# it has 24 MHz, a set-up of 20, a hold of 3, a pulse of 20 and a delay of 50.
MAX_CLOCK_HZ = 85e6
SETUP_NS = 3  # of the data, before the shift clock rises
HOLD_NS = 2  # and after
LATCH_SETUP_NS = 5  # from the shift clock's rise to the latch clock's
PULSE_NS = 5.5  # either clock, high or low
DELAY_NS = 10.5  # from the latch clock to the outputs


@dataclass(frozen=True)
class Tap:
    """Where a strip's lane leaves its shift register."""

    register: int  # counted from 0
    output: str  # "QA" to "QH"
    package_pin: int  # of the register


def lane_taps(registers: Iterable[Sequence[int]]) -> dict[int, Tap]:
    """The tap of each lane, given the lanes behind each register."""
    return {
        lane: Tap(register, output, OUTPUT_PINS[output])
        for register, lanes in enumerate(registers)
        for lane, output in zip(lanes, OUTPUT_PINS)
    }
