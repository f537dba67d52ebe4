"""Reads an xLights show: its controllers, its models, and what is on each port."""
