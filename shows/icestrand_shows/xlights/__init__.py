"""Turns one controller of an xLights show into a layout. docs/xlights.md is its manual.

    show/     files -> controllers ---------------+-> ports
                    -> models -> start_channels --+     |
                         |                              v
                       nodes            layout/       strips -> pins -> text
                                                        |
                                                      chips

`importing.py` runs these steps in order, and `commands.py` writes the commands that use the layout.
"""
