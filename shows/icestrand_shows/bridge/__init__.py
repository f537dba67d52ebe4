"""The network bridge behind `icestrand serve`. docs/3-reference/serve.md is its manual.

    packets --> network/ --> protocols/ --> frames/ --> feeder.py --> boards

`network/` reads the sockets. A receiver in `protocols/` checks each packet and takes out its
levels. `frames/` finds where those belong, and gathers them into whole frames. The feeder hands the
newest frame to the boards, and `bridge.py` joins the four.
"""
