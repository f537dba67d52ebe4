"""The preview board: a model in Python that keeps a real board's time, and needs no tools."""
