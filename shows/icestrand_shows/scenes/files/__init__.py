"""Scenes that are read from a file or from standard input."""
