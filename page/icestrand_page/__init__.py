"""The web page that shows what an installation's LEDs are doing. Private.

    needs.py      what the page must be given for each board
    messages.py   turns that into the messages that the browser reads
    server.py     `Page`, which serves the files and those messages
    static/       the browser's half

Only `server.py` loads aiohttp, which is slow to load. So nothing is imported here.
"""
