"""Decides which frames are shown, and when: from files, from the network, or from xLights."""
