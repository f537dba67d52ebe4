"""Scenes, and the player that shows them in time. docs/3-reference/scenes.md is the manual.

`sources` and `playlist` make checked entries, with no board. `files/`, `effects/` and `text/` draw
them for a `Stage`, and `reader` does that in a thread. `track`, `fade` and `timeline` cut, mix and
join them, with no clock. `player` keeps the time.
"""
