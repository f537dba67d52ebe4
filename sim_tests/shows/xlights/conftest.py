import tomllib

import pytest

from icestrand_shows.xlights.importing import import_controller
from sim_tests.support.xlights_shows import write_show


class Result:
    """An import, with its layout read back as plain TOML."""

    def __init__(self, imported):
        self.imported = imported
        self.strips = tomllib.loads(imported.text)["strips"]
        self.left_out = "\n".join(imported.left_out)
        self.remarks = "\n".join(imported.remarks)

    def values(self, *keys):
        rows = [tuple(strip.get(key) for key in keys) for strip in self.strips]
        return rows if len(keys) > 1 else [row[0] for row in rows]


@pytest.fixture
def read(tmp_path):
    """Imports the show that lies in `tmp_path`."""

    def read(name="Box", board="icebreaker", chip=None):
        file = tmp_path / "layout.toml"
        return Result(import_controller(tmp_path, name, file=file, board=board, chip=chip))

    return read


@pytest.fixture
def imported(tmp_path, read):
    def imported(*models, controllers=None, **choices):
        write_show(tmp_path, models, controllers)
        return read(**choices)

    return imported
