"""A layout's [map] table, and the files that it can name.

docs/3-reference/layout.md is the manual.
"""
