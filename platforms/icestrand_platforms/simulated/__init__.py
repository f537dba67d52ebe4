"""The two simulated boards, and what they share. Neither imports the other.

virtual/         the real gateware in a simulator, with LED models on its pins
preview/         a model in Python that keeps real time

served.py        their base class: a thread, the cables, and the frames so far
cable.py         the TCP port that a host connects to, which can stall and be unplugged
flash_image.py   what the flash holds, with a stored show
refresh.py       what the strips show in one refresh
shown_pixels.py  the same, indexed like a frame
monitor.py       keeps the refreshes and counts the traffic, for other threads to read
gauge.py         works out the frame rate, the link's load and the current from that
on_page.py       hands a board to the web page
picture.py       draws its frames, for the terminal or a file
"""
