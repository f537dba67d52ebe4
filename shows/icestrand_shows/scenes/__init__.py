"""Scenes, and the player that shows them in time. docs/playing.md is the manual."""
