"""The animations that are built in, and need no file."""
