"""The open boards behind a connection.

`finding` pairs each layout with a board, `board` makes the frames for one, and `group` drives them
as one.
"""
