"""Clips and converts the values that are assigned to a frame, or to a part of one."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.errors import FrameError

from .values import as_numbers, clipped, with_channels

# Other LED libraries write a colour as 0xRRGGBB. A smaller number may be a level that ran over.
_PACKED_COLORS = range(0x1000, 0x1000000)


class RangeFitter:
    """Fits what is assigned to a frame into its range. It warns once of the wrong scale."""

    def __init__(self) -> None:
        self._warned = False

    def fit(self, given: object, dtype: np.dtype[Any]) -> NDArray[Any]:
        values = as_numbers(given, "a colour")
        if dtype.kind == "f" or np.can_cast(values.dtype, dtype):
            return values  # `show` clips floats, so that effects can add up
        full = 256**dtype.itemsize - 1
        if type(given) is int and given > full and given in _PACKED_COLORS:
            self._warn(
                f"one number sets every channel, so {given:#08x} is clipped to white. "
                f"For that colour, give {tuple(given.to_bytes(3))}."
            )
        values = clipped(values, full)
        if values.dtype.kind == "f" and 0 < values.max(initial=0) <= 1:
            self._warn(
                f"this frame holds whole numbers up to {full}, so values from 0 to 1 are all but "
                "black. For such values, start from frame(float)."
            )
        return values.astype(dtype)

    def _warn(self, message: str) -> None:
        if not self._warned:
            self._warned = True
            warnings.warn(message, stacklevel=4)


class StripView(np.ndarray[Any, np.dtype[Any]]):
    """A view of a frame's strip. Assigning to it clips, and takes RGB whatever the chip."""

    fitter: RangeFitter | None = None

    def __array_finalize__(self, parent: object) -> None:
        # Slices are still the frame's. Copies are not, and behave like any array.
        if self.base is not None:
            self.fitter = getattr(parent, "fitter", None)

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        """What is calculated from a strip is a plain array."""
        if array is self:
            return self
        plain = np.asarray(array)
        return plain[()] if scalar else plain

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __setitem__(self, key: Any, given: Any) -> None:
        if self.fitter is None:
            super().__setitem__(key, given)
            return
        values = given if _is_bytes(given) else self.fitter.fit(given, self.dtype)
        try:
            super().__setitem__(key, values)
        except ValueError:
            self._set_other_channels(key, np.asarray(values))

    def _set_other_channels(self, key: Any, values: NDArray[Any]) -> None:
        shape = np.shape(self[key])
        channels = self.shape[-1]
        try:
            whole_pixels = shape[-1:] == (channels,)
            super().__setitem__(key, with_channels(values, channels) if whole_pixels else values)
        except ValueError:
            raise FrameError(
                f"values of shape {values.shape} do not fit pixels of shape {shape}. "
                "Give one colour, or one for each pixel."
            ) from None


def _is_bytes(given: object) -> bool:
    """Whether this is a byte or a tuple of bytes.

    Those suit any frame as they are, and not converting them keeps a loop over pixels quick.
    """
    if type(given) is not tuple:
        return type(given) is int and 0 <= given <= 0xFF
    try:
        bytes(given)
    except (TypeError, ValueError):
        return False
    return True
