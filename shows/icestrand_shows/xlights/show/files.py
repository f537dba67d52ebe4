"""Reads a show's XML files and their attributes, within limits, however they were saved."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from icestrand_contract.errors import LayoutError, shorten
from icestrand_contract.layout.text import decode_text

NETWORKS_FILE = "xlights_networks.xml"
MODELS_FILE = "xlights_rgbeffects.xml"
MAX_FILE_BYTES = 64 << 20
MAX_ELEMENTS = 200_000
MAX_DEPTH = 50

_SAVE_AGAIN = "Save the show again in xLights, or take the file from its Backup folder."
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]{1,40})""")
# xLights writes these into names if they were pasted there, though XML forbids them.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_CONTROL_REFERENCE = re.compile(r"&#(?:0{0,4}(?:[12]?\d|3[01])|x0{0,4}1?[\da-fA-F]);")

MAX_NUMBER = 1 << 24
_WHOLE = re.compile(r"([+-]?\d{1,12})(\.0*)?", re.ASCII)
_DECIMAL = re.compile(r"[+-]?\d{1,12}([.,]\d*)?", re.ASCII)


def show_folder(path: Path) -> Path:
    """The show's folder, given that folder or a file in it."""
    if path.is_file():
        return path.parent
    if not path.is_dir():
        raise LayoutError(f"{path}: no such folder. Name the show folder that xLights opens.")
    return path


def read_xml(path: Path, root_tag: str) -> Element:
    if not path.is_file():
        raise LayoutError(
            f"{path.parent} has no {path.name}. Name the show folder that xLights opens, "
            "and save both its Controllers and its Layout tab."
        )
    if path.stat().st_size > MAX_FILE_BYTES:
        raise LayoutError(
            f"{path}: a show's file is at most {MAX_FILE_BYTES >> 20} MiB. "
            "Import a copy of the show with fewer models."
        )
    parser = DefusedXMLParser(target=_BoundedBuilder(path))
    try:
        parser.feed(_clean(_decode(path.read_bytes())))
        root: Element = parser.close()
    except DefusedXmlException:
        raise LayoutError(
            f"{path}: it declares XML entities, which xLights never writes. {_SAVE_AGAIN}"
        ) from None
    except (ParseError, UnicodeError) as error:
        raise LayoutError(f"{path}: not valid XML: {error}. {_SAVE_AGAIN}") from None
    if root.tag != root_tag:
        raise LayoutError(f"{path}: it holds no <{root_tag}>, so it is another file. {_SAVE_AGAIN}")
    return root


def _decode(data: bytes) -> str:
    """A file's text. Bytes of an undeclared code page become escapes, so names stay distinct."""
    if 0 in data[:4]:  # UTF-16 or UTF-32
        return decode_text(data)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        declared = _DECLARED.match(data)
    try:
        return data.decode(declared[1].decode() if declared else "utf-8-sig", "backslashreplace")
    except (LookupError, UnicodeError):
        return data.decode("utf-8-sig", "backslashreplace")


def _clean(text: str) -> str:
    text = _CONTROL.sub(" ", text)
    return _CONTROL_REFERENCE.sub(" ", text).strip()


class _BoundedBuilder(TreeBuilder):
    """Stops the parser as soon as a file is past a limit."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._elements = 0
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self._elements += 1
        self._depth += 1
        if self._elements > MAX_ELEMENTS or self._depth > MAX_DEPTH:
            raise LayoutError(
                f"{self._path}: a show's file has at most {MAX_ELEMENTS:,} XML elements, nested "
                f"at most {MAX_DEPTH} deep. Import a copy of the show with fewer models."
            )
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)

    def data(self, text: str, /) -> None:
        """Drops the text between tags: a show keeps everything in attributes."""


class CannotImport(Exception):
    """Why one model or controller cannot be imported. The rest of the show still can."""


class Attributes:
    """An XML element's attributes, read as checked values.

    Names ignore case, since xLights has changed it over the years. Empty counts as absent.
    Where a method takes several names, the first that is present counts.
    """

    def __init__(self, element: Element | None) -> None:
        # In this order `Reverse` replaces the older `reverse`, as in xLights.
        written = sorted(element.items(), reverse=True) if element is not None else []
        self._values = {name.lower(): value.strip() for name, value in written if value.strip()}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._values

    def text(self, name: str, default: str = "") -> str:
        return self._values.get(name.lower(), default)

    def flag(self, name: str) -> bool:
        return self.text(name).lower() in ("1", "true")

    def integer(self, *names: str, default: int, low: int = 0, high: int = MAX_NUMBER) -> int:
        for name in names:
            if name in self:
                return whole_number(self.text(name), name, low, high)
        return default

    def number(self, name: str, *, default: float, low: float, high: float) -> float:
        if name not in self:
            return default
        text = self.text(name)
        if not _DECIMAL.fullmatch(text):
            raise _out_of_range(text, name, low, high)
        value = float(text.replace(",", "."))  # xLights has written the system's decimal comma
        if not low <= value <= high:
            raise _out_of_range(text, name, low, high)
        return value


def whole_number(text: str, name: str, low: int, high: int = MAX_NUMBER) -> int:
    match = _WHOLE.fullmatch(text.strip())
    if not match or not low <= int(match[1]) <= high:
        raise _out_of_range(text, name, low, high)
    return int(match[1])


def _out_of_range(text: str, name: str, low: float, high: float) -> CannotImport:
    return CannotImport(f"its {name} is {shorten(text)}, and not a number from {low:,} to {high:,}")
