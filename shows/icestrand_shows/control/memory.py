"""Keeps the choices in a file, so that the lights come back as they were after a power cut."""

import json
import logging
import os
import threading
from dataclasses import asdict
from pathlib import Path

from platformdirs import user_state_path

from icestrand_contract.errors import IcestrandError

from ..whole_file import replacing
from .choices import Choices
from .desk import Desk

_log = logging.getLogger("icestrand.control")

_REST_SECONDS = 1.0  # after each write, so that a dragged slider does not wear out an SD card
_MAX_BYTES = 1 << 16


def state_file(service: str) -> Path:
    """A service's file: in the folder that systemd gives, or the user's own."""
    from_systemd = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
    return Path(from_systemd or user_state_path("icestrand", False), f"serve-{service}.json")


class Memory:
    """Restores the desk's choices from `path`, and saves each change until `close`.

    It writes in a thread of its own, since an SD card may take a second over that.
    """

    def __init__(self, path: Path, desk: Desk) -> None:
        self._path, self._desk = path, desk
        self._restore()
        self._saved = _to_remember(desk.choices)
        self._has_warned = False
        self._changed, self._closing = threading.Event(), threading.Event()
        desk.listeners.append(self._changed.set)
        self._thread = threading.Thread(target=self._keep_saving, name="memory", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._changed.set()
        self._thread.join()

    def _restore(self) -> None:
        try:
            with self._path.open("rb") as file:
                saved = json.loads(file.read(_MAX_BYTES))
            wishes = [
                {key: saved[key]} for key in _to_remember(Choices()) if saved.get(key) is not None
            ]
        except (FileNotFoundError, NotADirectoryError):
            return
        except (OSError, ValueError, RecursionError, AttributeError):
            _log.warning("Warning: cannot read %s, so the controls start afresh.", self._path)
            return
        # One at a time, so that a scene which has left the list does not cost the other choices.
        for wish in wishes:
            try:
                self._desk.change(wish)
            except IcestrandError as error:
                _log.warning("Warning: %s: left out an earlier choice: %s", self._path, error)

    def _keep_saving(self) -> None:
        while not self._closing.is_set():
            self._changed.wait()
            self._changed.clear()
            self._save()
            self._closing.wait(_REST_SECONDS)
        self._save()

    def _save(self) -> None:
        if (choices := _to_remember(self._desk.choices)) == self._saved:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as file:
                file.write(json.dumps(choices).encode() + b"\n")
            self._saved = choices
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                _log.warning(
                    "Warning: cannot write %s (%s), so a restart will forget the controls. "
                    "Name a folder that can be written in the variable STATE_DIRECTORY.",
                    *(self._path, error.strerror),
                )


def _to_remember(choices: Choices) -> dict[str, object]:
    """Every choice but the strip that is lit alone, which is only for a moment."""
    return {key: value for key, value in asdict(choices).items() if key != "strip"}
