"""The web page that shows running boards. The browser's half is in static/."""
