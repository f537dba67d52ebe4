"""The virtual board: the real gateware in a simulator, with LED models on its pins."""
