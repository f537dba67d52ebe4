"""Turns an xLights show into a layout for each board. docs/2-recipes/xlights.md is its manual.

    show/     files -> controllers ---------------+-> ports
                    -> models -> start_channels --+     |
                         |                              v
                       nodes            layout/       strips -> boards -> pins -> text
                                                        |
                                                      chips

`importing.py` runs these steps in order, and `commands.py` writes the commands that use the result.
"""
