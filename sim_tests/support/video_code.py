"""The video code, written from docs/4-internals/protocol.md alone, a bit at a time."""

import binascii
import struct


class _OutOfBitsError(Exception):
    pass


class _Bits:
    def __init__(self, data):
        self._bits = iter("".join(f"{byte:08b}" for byte in data))

    def take(self, count):
        value = 0
        for _ in range(count):
            if (bit := next(self._bits, None)) is None:
                raise _OutOfBitsError
            value = 2 * value + int(bit)
        return value

    def residual(self, k):
        if k == 7:
            return 0
        zeros = 0
        while zeros < 8 and not self.take(1):
            zeros += 1
        code = self.take(8) if zeros == 8 else (zeros * 2**k + self.take(k)) % 256
        return -(code + 1) // 2 if code % 2 else code // 2


def decode(body, size, base):
    """The frame, or None if the body is malformed. `base` is the frame that the body names."""
    try:
        return _decode(_Bits(body[1:]), size, base if body[:1] != b"\0" else None)
    except _OutOfBitsError:
        return None


def _decode(bits, size, base):
    out = []
    width, pixels, run_start, check_at = 1, 16, 0, None
    while len(out) <= size:
        if bits.take(1):
            check_at = len(out) if bits.take(1) else None
            bits.take(1)
            width, pixels, run_start = bits.take(3) + 1, 16 - bits.take(4), len(out)
            continue
        from_base, from_left, from_channel = bits.take(1), bits.take(1), bits.take(1)
        first_k, other_k = bits.take(3), bits.take(3)
        if from_base and (base is None or check_at is not None or len(out) + pixels * width > size):
            return None
        for _ in range(pixels):
            remainder = 0
            for channel in range(width):
                at = len(out)
                remainder = (
                    bits.residual(other_k if channel else first_k) + remainder * from_channel
                )
                value = remainder + (base[at] if from_base else 0)
                if from_left and at - width >= run_start:
                    value += out[at - width] - (base[at - width] if from_base else 0)
                out.append(value % 256)
        pixels = 16
        if check_at is not None:
            frame = bytes(out[:size])
            crc = struct.pack("<I", binascii.crc32(frame))
            return frame if check_at == size and bytes(out[size:]) == crc else None
    return None


def encode(frame, base, tag, rng):
    """A good body, with every choice that the code allows made at random."""
    text, at = "", 0
    while at < len(frame):
        width = rng.randint(1, min(8, len(frame) - at))
        pixels = rng.randint(1, min(40, (len(frame) - at) // width))
        end = at + width * pixels
        text += _run(frame[at:end], base and base[at:end], width, rng, check=0)
        at = end
    crc = struct.pack("<I", binascii.crc32(frame))
    text += _run(crc, None, rng.choice([1, 2, 4]), rng, check=1)
    text += "".join(rng.choices("01", k=-len(text) % 8))
    return bytes([tag if base else 0]) + int(text, 2).to_bytes(len(text) // 8, "big")


def _run(data, base, width, rng, check):
    pixels = len(data) // width
    text = f"1{check}0{width - 1:03b}{-pixels % 16:04b}"
    for end in range(pixels % 16 or 16, pixels + 1, 16):
        from_base, from_left, from_channel = (rng.randint(0, 1) for _ in range(3))
        from_base &= bool(base)
        source = [byte - base[at] * from_base if base else byte for at, byte in enumerate(data)]
        remainders = [
            value - (source[at - width] if from_left and at >= width else 0)
            for at, value in enumerate(source)
        ]
        codes = []  # with whether each is a pixel's first
        for at in range(max(0, end - 16) * width, end * width):
            residual = remainders[at] - (remainders[at - 1] if from_channel and at % width else 0)
            residual = (residual + 128) % 256 - 128
            codes.append((at % width == 0, 2 * residual if residual >= 0 else -2 * residual - 1))
        ks = {
            first: rng.randint(0, 6) if any(code for f, code in codes if f == first) else 7
            for first in (True, False)
        }
        text += f"0{from_base:d}{from_left}{from_channel}{ks[True]:03b}{ks[False]:03b}"
        text += "".join(_word(code, ks[first]) for first, code in codes if ks[first] != 7)
    return text


def _word(code, k):
    if code >> k >= 8:
        return f"{code:016b}"
    return "0" * (code >> k) + "1" + f"{code:08b}"[8 - k :]
