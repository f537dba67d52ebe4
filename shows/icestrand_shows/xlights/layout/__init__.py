"""Makes a layout from what is on a controller's ports."""
