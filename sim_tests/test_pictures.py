"""Every picture of the manual can be made again, and the drawings are up to date."""

import pytest

from docs.pictures.__main__ import FOLDER, MAKERS, main


def test_every_picture_has_a_maker():
    files = [path for path in FOLDER.glob("[!.]*") if path.is_file()]
    assert {path.name for path in files if path.suffix != ".py"} == set(MAKERS)


@pytest.mark.parametrize("name", [name for name in MAKERS if name.endswith(".svg")])
def test_a_drawing_is_what_its_script_makes(name, tmp_path):
    MAKERS[name](tmp_path / name)
    made, kept = ((folder / name).read_text(encoding="utf-8") for folder in (tmp_path, FOLDER))
    assert made == kept, f"run `python -m docs.pictures {name}`"


def test_an_unknown_picture_is_refused_with_the_choices():
    with pytest.raises(SystemExit, match=r"no picture wal\.png\. Choose from .*wall\.png"):
        main(["wal.png"])
