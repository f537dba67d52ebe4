"""The preview board, which keeps a real board's time with no gateware, and its web page."""
