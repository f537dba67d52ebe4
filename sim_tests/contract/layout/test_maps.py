"""Map files, as programs write them and as people save them."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icestrand_contract.errors import LayoutError
from icestrand_contract.layout.geometry import pixel_grid, pixel_points
from icestrand_contract.layout.loading import load_layout, load_spec
from sim_tests.support.layouts import SMALL_TOML, layout, strip
from sim_tests.support.random_examples import examples

POINTS = [[0, 1.5, -2], [10, 0.25, 3], [1200.5, 4, 0]]
CLEAN = "0,1.5,-2\n10,0.25,3\n1200.5,4,0\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("maps") / "points"


def load(path, content, pixels=3, **keys):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_spec(layout(strip(length=pixels), map={"file": str(path), **keys}))


SPELLINGS = {
    "clean": CLEAN,
    "no last line end": CLEAN.strip(),
    "header": "x,y,z\n" + CLEAN,
    "other header": "across,down,depth\n" + CLEAN,
    "title": "Garden tree, 2024\n\nX (mm),Y (mm),Z (mm)\n" + CLEAN,
    "title alone": "Pixels:,3\n" + CLEAN,
    "title in brackets": "[tree]\n" + CLEAN,
    "units": "x,y,z\nmm,mm,mm\n" + CLEAN,
    "comments": "# x y z\n" + CLEAN.replace(",", " ").replace("\n", "\n# 1 2 3\n"),
    "columns by name": "led,Z,name,pos_x,pos_y\n0,-2,a,0,1.5\n1,3,b,10,.25\n2,0,c,1200.5,4\n",
    "a column that counts": "No.,a,b,c\n1,0,1.5,-2\n2,10,0.25,3\n3,1200.5,4,0\n",
    "a title that is an index's name": "LED\n" + CLEAN,
    "repeated header": "x,y,z\n" + CLEAN.replace("\n", "\nx,y,z\n", 1),
    "remark": CLEAN.replace("-2", "-2,top"),
    "semicolons": EUROPEAN,
    "semicolons and points": CLEAN.replace(",", ";"),
    "semicolons, title and header": "Baum, groß;;\nx;y;z\n" + EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "tabs": EUROPEAN.replace(";", "\t"),
    "spaces": "  0     1,5  -2\n 10    0,25   3\n1200,5    4   0\n",
    "padded": CLEAN.replace(",", " , "),
    "quoted": '"0","1,5","-2"\n"10","0,25","3"\n"1200,5","4","0"\n',
    "thousands": EUROPEAN.replace("1200", "1.200"),
    "thousands by space": EUROPEAN.replace("1200", "1\N{NARROW NO-BREAK SPACE}200"),
    "thousands by comma": CLEAN.replace("1200.5", '"1,200.5"'),
    "exponents": CLEAN.replace("1200.5", "+1.2005E+03"),
    "typographic": CLEAN.replace("-2", "\N{MINUS SIGN}\N{FULLWIDTH DIGIT TWO}"),
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n\n , ,\n"),
    "empty columns": "".join(f",{row},,\n" for row in CLEAN.split()),
    "empty column between": CLEAN.replace(",", ",,"),
    "markdown": f"```json\n{POINTS}\n```\n",
    "json with text": '[["0.00","1.50","-2.00"],[10,"0.25",3],[1200.5,4,0]]',
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": ("x;y;z\r\n" + EUROPEAN).encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Größe\n" + CLEAN).encode("cp1252"),
    "pixelblaze": "[\n [0,1.5,-2],\n [10,0.25,3],\n [1200.5,4,0],\n]",
    "javascript": "// tree\n[[0,1.5,-2], /* a, ] */ [10,.25,3,], [1200.5,4,0] // top\n];",
    "fadecandy": '[{"point":[0,1.5,-2],"a":"//,]"},{"point":[10,0.25,3]},{"point":[1200.5,4,0]},]',
    "a list a line": "[0, 1.5, -2]\n[10, 0.25, 3]\n[1200.5, 4, 0]",
    "lists with commas": "// tree\n  [0,1.5,-2], // top\n  [10,.25,3],\n  [1200.5,4,0],\n",
    "lists on one line": "[0,1.5,-2], [10,.25,3], [1200.5,4,0]",
    "as NumPy prints rows": "[ 0.   1.5 -2. ]\n[10.    0.25  3.  ]\n[1200.5    4.     0. ]\n",
    "a tuple a line": "x, y, z\n(0, 1.5, -2)\n(10, 0.25, 3)\n(1200.5, 4, 0)\n",
    "a list of tuples": "[(0, 1.5, -2), (10, 0.25, 3),\n (1200.5, 4, 0)]",
    "from C": "{0, 1.5, -2},\n{10, 0.25, 3},\n{1200.5, 4, 0}\n",
    "json in utf-16": str(POINTS).encode("utf-16"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_points(path, name):
    assert pixel_points(load(path, SPELLINGS[name])).tolist() == POINTS


@pytest.mark.parametrize(
    "content",
    ["1.125,2\n3,4", "y,x\n2,1.125\n4,3", "1,125;2\n3;4", "1.125;2\n3;4", "[[1.125,2],[3,4]]"],
)
def test_two_coordinates_lie_flat(path, content):
    assert pixel_points(load(path, content, 2)).tolist() == [[1.125, 2, 0], [3, 4, 0]]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ('{"map":[0,2,1]}', [[0, 2, 1]]),
        ('{"n":"L","width":2,"height":2,"map":[2,-1,\n1,0]}', [[2, -1], [1, 0]]),
        ('{"width":2,"map":[2,1,0]}', [[2, 1], [0, -1]]),
        ('{"height":2,"map":[2,0]}', [[2], [0]]),
    ],
)
def test_in_a_wled_map_the_place_is_the_picture_and_the_value_the_led(path, content, rows):
    assert pixel_grid(load(path, content)).tolist() == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n\n3,4\n", "ends at row 4 with 2 points, but the strips have 3 pixels"),
        ("x,y\n" + "1,2\n" * 6, "has 6 points, but the strips have 3 pixels, so those from row 5"),
        ("title\n\nx,y\n1,2\n3,abc\n5,6", "row 5: 'abc' is not a number"),
        ("x,y\n1,abc\n3,4\n5,6", "row 2: 'abc' is not a number"),
        ("1,abc\n3,4\n5,6", r"row 1: \['1', 'abc'\] is not a point"),
        ("x,y\nabc,def\n3,4\n5,6", r"row 2: \['abc', 'def'\] is not a point"),
        ("1,2\n#REF!,4\n5,6", "row 2: '#REF!' is not a number"),
        ("1,2\nnan,4\n5,6", "row 2: 'nan' is not a number"),
        ("1,2\n3,4\n5,1e999", "row 3: inf is out of range"),
        ("1,2,3\n4,5\n6,7,8", "row 2: a coordinate is missing"),
        ("1,,3\n4,5,6\n6,7,8", "row 1: a coordinate is missing"),
        (",1,2\n3,4,5\n6,7,8", "row 1: a coordinate is missing, in a column where row 2"),
        ("a\tb\tc\n\t1\t2\n\t4\t5\n6\t7\t8", "row 2: a coordinate is missing, .* row 4"),
        ("[1,2]\n[,4]\n[5,6]", "row 2: a coordinate is missing"),
        ("1,2\n3,5,4\n6,7", "row 2 has 3 values, but row 1 has 2"),
        ("x,y\n1,5,2\n3,5,4\n6,5,7", "row 2 has 3 values, but row 1 has 2"),
        ("0,1,2,3\n" * 3, "row 1: .* or a header that names the columns"),
        ("1,5;2\n3.5;4\n5;6", "row 2: '3.5' has another decimal mark"),
        ("950;0\n1.250;0\n5;6", "row 2: 1.250 may be 1250 or a fraction"),
        ("1\n2\n3", "row 1: .* is not a point"),
        ('1,2\n"3,4\n5,6', "row 2: .* is not a number"),
        ("just words", "there is no point"),
        (" \n", "it is empty"),
        (b"PK\x03\x04", "Save it as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "it is not text"),
        ("[[0,0],[1,1]]", "ends at row 2 of the list with 2 points"),
        ("[[0,0],[1,1],[2,2],[3,3]]", "has 4 points, .* from row 4 of the list on"),
        ('[[0,0],[1,"a"],[2,2]]', r"row 2 of the list: \[1, 'a'\] is not a point"),
        ("[[0,0],[1,true],[2,2]]", "row 2 of the list: .* is not a point"),
        ('[null,{"line":[]},null]', "row 2 of the list: .* is not a point"),
        ("[null,[0,0],[NaN,1]]", "row 3 of the list: NaN is not a number"),
        ("[null,null,null]", "has no points"),
        ("[\n/*\n*/[0,0]\n[1,1]]", "row 4 of the file is not valid JSON"),
        ('{"points":[]}', "this JSON is not a map"),
        ("function (pixelCount) {\n  return [[0, 0]]\n}", "is a Pixelblaze program"),
        ('{"map":[0,3,1]}', "row 2 of the list: 3 is not one of the strips' 3 pixels"),
        ('{"map":[0,1.5]}', "row 2 of the list: 1.5 is not one"),
        ('{"map":[1,0,1]}', "row 3 of the list: pixel 1 is at row 1 of the list too"),
        ('{"map":[]}', "has no pixels"),
        ('{"width":2,"height":2,"map":[0,1,2]}', "but 2 x 2 needs 4 entries"),
        ('{"width":0,"map":[0]}', "its width is 0"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_fault_is_named_with_its_file_and_row(path, content, message):
    with pytest.raises(LayoutError, match=message) as caught:
        load(path, content)
    assert f"[map]: file: {path}: " in str(caught.value)


@pytest.mark.timeout(60)
@pytest.mark.parametrize(
    ("unit", "count", "message"),
    [
        ("0", 2**25 + 1, "at most 32 MiB"),
        ("\n1,2", 1_100_001, "more than 1,100,000 rows"),
        ("1,", 3000, "row 1 has more than 4096 characters"),
        ("[[0,0],", 1_000_001, "more than 4,000,000 commas"),
        ("[", 200_000, "nest too deeply"),
        ("/* ", 200_000, "not valid JSON"),
    ],
)
def test_the_limits(path, unit, count, message):
    with pytest.raises(LayoutError, match=message):
        load(path, unit * count)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"map": {}}, "file: missing"),
        ({"map": {"file": "no such.csv"}}, "no such.csv: cannot read it: No such file"),
        ({"map": {"file": "."}}, "is a folder"),
        ({"map": {"file": "a"}, "matrix": {"width": 1, "height": 1}}, "not both"),
        ({"map": {"file": "a", "offset": 3}}, r"offset: give \[x, y\]"),
        ({"map": {"file": "a", "axes": ["x", "-x"]}}, "are not two axes"),
        ({"map": {"file": "a", "axes": ["x", "up"]}}, "are not two axes"),
        ({"map": {"file": "a"}, "strips": [strip(length=65_535, count=8)]}, "at most 500,000"),
    ],
    ids=str,
)
def test_a_bad_table(tables, message):
    with pytest.raises(LayoutError, match=message):
        load_spec(layout(strip()) | tables)


@pytest.mark.parametrize("name", [r"maps\tree.csv", r"C:\Users\me\points.csv", r"a\points.csv"])
def test_a_path_with_backslashes_gets_its_cure(tmp_path, name):
    (source := tmp_path / "leds.toml").write_text(f'{SMALL_TOML}[map]\nfile = "{name}"\n')
    with pytest.raises(LayoutError, match="In a path, write / in place of"):
        load_spec(source)


def test_a_wled_map_may_have_its_numbers_in_quotes(path):
    quoted = load(path, '{"width": "2", "height": "2", "map": ["2", "-1", "0", "1"]}')
    assert pixel_grid(quoted).tolist() == [[2, -1], [0, 1]]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.timeout(30)
def test_a_named_pipe_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(LayoutError, match="a pipe"):
        load_spec(layout(strip(), map={"file": str(tmp_path / "pipe")}))


def test_the_path_counts_from_the_layout_and_the_file_is_read_once(tmp_path):
    (tmp_path / "maps").mkdir()
    (points := tmp_path / "maps" / "tree.csv").write_text(CLEAN)
    (source := tmp_path / "leds.toml").write_text(
        'board = "icebreaker"\n[[strips]]\nchip = "ws2811"\nlength = 3\nskip = 2\ngroup = 2\n'
        '[map]\nfile = "maps/tree.csv"\n'
    )
    loaded = load_layout(source)
    assert loaded == load_layout(source)
    points.unlink()
    assert pixel_points(load_spec(loaded)).tolist() == POINTS


@examples(200)
@given(
    content=st.sampled_from([text for text in SPELLINGS.values() if isinstance(text, str)]),
    changes=st.dictionaries(st.integers(0, 80), st.sampled_from('019.,;"\n[]{}-ex# '), max_size=4),
)
def test_changed_text_gives_points_or_a_message(path, content, changes):
    letters = list(content)
    for place, letter in changes.items():
        letters[place % len(letters)] = letter
    try:
        points = pixel_points(load(path, "".join(letters)))
    except LayoutError as error:
        assert str(path) in str(error)
    else:
        assert points.shape == (3, 3)
        assert np.isfinite(points).all()
