"""Turns one controller of an xLights show into a layout. docs/xlights.md is its manual.

    files -> controllers ---------------+-> ports -> strips -> pins -> text
          -> models -> start_channels --+             |
               |                                    pixels            commands
             nodes

`importing.py` runs these steps in order.
"""
