"""The network bridge behind `icestrand serve`. docs/network.md is its manual.

A packet goes from `server` to its protocol's receiver. That finds its place in a frame with a
`numbering`, and writes it into an `assembler`. Whole frames go from there to the `feeder`, which
owns the boards.
"""
