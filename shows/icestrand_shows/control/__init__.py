"""What makes `icestrand serve` the one service of an installation.

docs/3-reference/serve.md is its manual.

    page, wled/ --> desk --> director --> performance --+
                      |                                 v
                    memory               bridge ----> mixer --> boards --> on_page --> page

The desk holds the user's `choices`, and the memory keeps them through a power cut. The director
starts a performance of what they pick from the `repertoire`, unless a network sender has the
strips. The mixer applies on, off and brightness to either. `remote.py` starts all that faces the
web, and is the only way in to what loads aiohttp.
"""
