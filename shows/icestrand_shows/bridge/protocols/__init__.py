"""A module for each protocol, with its packets, its receiver and its replies."""
