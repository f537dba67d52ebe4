"""Lays a picture, or a colour for each pixel, over the strips of one board or several."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from icestrand_contract.errors import FrameError
from icestrand_contract.layout.geometry import NO_PIXEL, place
from icestrand_contract.layout.model import LayoutSpec, StripSpec, is_white_only

from .frame import Frame
from .values import LUMA, Values, as_values

if TYPE_CHECKING:
    from PIL.Image import Image

ImageLike: TypeAlias = "Image | Values"
_DARK = -1


class Canvas:
    """The picture that the layouts share. Its frames have all their strips, in order."""

    def __init__(self, *layouts: LayoutSpec) -> None:
        placement = place(*layouts)
        self.size = placement.size
        self.points = placement.points
        strips = [strip for layout in layouts for strip in layout.strips]
        self._from_picture = _ColorLookup(strips, placement.spots)
        self._from_pixels = _ColorLookup(strips, np.arange(len(self.points)))
        # A map's picture has no size that its user chose, so an array of any size will do.
        self._stretches_arrays = any(layout.settings.map for layout in layouts)

    def frame(self, image: ImageLike) -> Frame:
        """The frame that shows a Pillow image, or a (height, width, 3) array."""
        if isinstance(image, np.ndarray):
            return self._from_picture.frame(self._fitted_array(image))
        return self._from_picture.frame(self._fitted_image(image))

    def pixel_frame(self, colors: ArrayLike) -> Frame:
        """The frame that shows a (pixels, 3) array, which is in the order of `points`."""
        values = as_values(colors, "the colours")
        if values.shape != self.points.shape:
            raise FrameError(
                f"the colours have shape {values.shape}, but the strips need {self.points.shape}. "
                "Give red, green and blue for each row of points."
            )
        return self._from_pixels.frame(values)

    def _fitted_array(self, image: Values) -> Values:
        values = as_values(image, "the image array")
        width, height = self.size
        shape = (height, width, 3)
        if values.shape == shape:
            return values
        cause = f"the image array has shape {values.shape}, but the layout needs {shape}"
        if values.shape[2:] != (3,):
            raise FrameError(
                f"{cause}. Give red, green and blue for each pixel, or pass a Pillow image, "
                "which may also be grey or transparent."
            )
        if self._stretches_arrays and values.size:
            from .images import scaled_array  # here, to keep `import icestrand` quick

            return scaled_array(values, self.size)
        raise FrameError(f"{cause}. Resize it, or pass a Pillow image, which is scaled to fit.")

    def _fitted_image(self, image: object) -> Values:
        from PIL.Image import Image  # here, to keep `import icestrand` quick

        from .images import scaled_image

        if not isinstance(image, Image):
            raise FrameError(
                f"cannot show a {type(image).__name__} as an image. "
                "Pass a Pillow image, or a (height, width, 3) array."
            )
        return scaled_image(image, self.size)


class _ColorLookup:
    """Fills a frame from an array of RGB colours, with one look-up for each channel.

    The whites of a colour strip stay dark, and a white-only strip takes each colour's brightness.
    """

    def __init__(self, strips: list[StripSpec], spots: NDArray[np.intp]) -> None:
        """`spots` has, for each pixel, the number of its colour or NO_PIXEL."""
        self._strips = strips
        ends = np.cumsum([strip.length for strip in strips])
        by_strip = list(zip(strips, np.split(spots, ends)))
        # For each channel of a frame, its place in the flat array of colours.
        self._sources = np.concatenate([_sources(*each) for each in by_strip], axis=None)
        self._dark = np.flatnonzero(self._sources == _DARK)

        white = [np.full(strip.length * strip.channels, is_white_only(strip)) for strip in strips]
        self._whites = np.flatnonzero(np.concatenate(white) & (self._sources != _DARK))
        # The colours whose brightness is needed, and which of them each of those channels takes.
        self._white_spots, self._white_of = np.unique(
            self._sources[self._whites] // 3, return_inverse=True
        )

    def frame(self, rgb: Values) -> Frame:
        frame = Frame(self._strips, rgb.dtype)
        channels, flat = frame.channels, rgb.reshape(-1)
        flat.take(self._sources, out=channels, mode="clip")  # the default mode copies `out`
        channels[self._dark] = 0
        if len(self._whites):
            brightness = flat.reshape(-1, 3).take(self._white_spots, axis=0) @ LUMA
            channels[self._whites] = np.rint(brightness).astype(rgb.dtype).take(self._white_of)
        return frame


def _sources(strip: StripSpec, spots: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each of a strip's channels, its place among the colours, as a (length, channels) array.

    A white-only strip's channels all point at the colour's red.
    """
    sources = np.full((strip.length, strip.channels), _DARK)
    if is_white_only(strip):
        sources[:] = 3 * spots[:, None]
    else:
        sources[:, :3] = 3 * spots[:, None] + np.arange(3)
    sources[spots == NO_PIXEL] = _DARK
    return sources
