"""A frame as the host encodes it for a board."""

from icestrand.pixels.encoder import Encoder
from icestrand.pixels.frame import flatten


def encode(spec, frame, built=None):
    return Encoder(spec, built).encode(flatten(frame, spec.strips), spec.settings.color)
