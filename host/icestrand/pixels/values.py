"""Turns the numbers that users give into channel values: clipped, and never wrapped round."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icestrand_contract.errors import FrameError, shorten

Values = NDArray[Any]  # uint8 or uint16
WIDEN = np.uint16(257)
LUMA = np.array([0.299, 0.587, 0.114])  # ITU-R BT.601
_LEAST_BYTE_SCALE = 100  # light that is added up passes 1, but hardly by this much


def as_numbers(given: object, what: str) -> NDArray[Any]:
    """`given` as an array of whole numbers or floats. `what` names it in an error."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise FrameError(
            f"{what} has rows of different lengths. Give each pixel the same number of values."
        ) from None
    if array.dtype.kind not in "buif":
        raise FrameError(
            f"{what} must be numbers, such as (255, 128, 0) or (1.0, 0.5, 0.0), "
            f"not {shorten(given)}."
        )
    return array


def as_values(given: object, what: str) -> Values:
    """`given` as uint8 or uint16. Other whole numbers are clipped at 255, and floats at 1."""
    array = as_numbers(given, what)
    if is_values(array.dtype):
        return array
    if array.dtype.kind in "ui":
        return clipped(array, 0xFF).astype(np.uint8)
    wide = array.astype(np.promote_types(array.dtype, np.float32), copy=False)
    if _LEAST_BYTE_SCALE <= wide.max(initial=0) <= 0xFF:
        warnings.warn(
            "floats run from 0 to 1, so values up to 255 are clipped to full. "
            "Divide them by 255, or give whole numbers.",
            stacklevel=1,  # so that it is said once, wherever the values came in
        )
    values: Values = (clipped(wide, 1) * 0xFFFF + 0.5).astype(np.uint16)
    return values


def is_values(dtype: np.dtype[Any]) -> bool:
    return dtype.kind == "u" and dtype.itemsize <= 2


def clipped(array: NDArray[Any], full: int) -> NDArray[Any]:
    """`array`, clipped to between 0 and `full`. NaN becomes 0."""
    if array.dtype.kind == "f":
        floored = np.fmax(array, 0, dtype=np.promote_types(array.dtype, np.float32))
        return np.asarray(np.minimum(floored, full))
    return np.asarray(np.clip(array, 0, min(full, np.iinfo(array.dtype).max)))


def with_channels(pixels: NDArray[Any], channels: int) -> NDArray[Any]:
    """RGB or RGBW pixels for a strip with another number of channels, where that has a meaning.

    Whites that are not given stay dark, and a strip with only one or two whites gets the grey.
    """
    given = pixels.shape[-1] if pixels.ndim else 0
    if 3 <= given < channels:
        dark = np.zeros((*pixels.shape[:-1], channels - given), pixels.dtype)
        return np.concatenate([pixels, dark], axis=-1)
    if given == 3 and channels < 3:
        grey = pixels @ LUMA
        grey = grey if pixels.dtype.kind == "f" else np.rint(grey).astype(pixels.dtype)
        return np.repeat(np.asarray(grey)[..., None], channels, axis=-1)
    return pixels
