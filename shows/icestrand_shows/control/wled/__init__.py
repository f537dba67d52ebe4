"""WLED's JSON API, as far as Home Assistant and LedFx use it.

docs/3-reference/serve.md lists what works.

state.py       translates between the desk and WLED's state, effects and presets
device.py      who the service says that it is, and WLED's info
api.py         the routes, and the WebSocket
announcer.py   makes it known by mDNS
"""
