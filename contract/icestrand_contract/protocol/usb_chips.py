"""The chips that turn USB into a serial line. A `Board` names its own as `bridge`."""

from dataclasses import dataclass

# The rates that FTDI's high-speed parts make exactly, then the usual ones of other adapters.
LIKELY_BAUDS = (
    *(12_000_000, 6_000_000, 4_000_000, 3_000_000, 2_000_000, 1_000_000),
    *(921_600, 460_800, 230_400, 115_200),
)
# Apple's driver for FTDI's chips goes no faster (pyserial/pyserial#644).
MACOS_TOP_BAUD = 3_000_000
# FTDI's latency timer holds a reply back for up to this long.
REPLY_LATENCY = 0.016


@dataclass(frozen=True)
class UsbChip:
    name: str
    usb_id: tuple[int, int] | None
    baud: int  # the fastest that it is known to hold
    ftdi: bool = False
    buffer_bytes: int = 1024  # the size of its buffer towards the board

    def actual_baud(self, baud: int) -> float:
        """The steady rate nearest to `baud` that the chip makes."""
        if not self.ftdi:
            return baud
        # 12 MHz over 1, or over 2 and more in eighths. Over 1.5 exists, but wanders.
        divisor = round(8 * 12e6 / baud) / 8
        return 12e6 / (divisor if divisor >= 2 else round(divisor))


USB_CHIPS = {
    chip.name: chip
    for chip in (
        UsbChip("ft2232h", (0x0403, 0x6010), 12_000_000, ftdi=True, buffer_bytes=4096),
        UsbChip("ft232h", (0x0403, 0x6014), 12_000_000, ftdi=True),
        UsbChip("icelink", (0x1D50, 0x602B), 115_200),
        UsbChip("other", None, 115_200),
    )
}
