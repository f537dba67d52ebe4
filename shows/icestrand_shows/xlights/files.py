"""Reads a show's XML files, safely and within limits, however they were saved."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from icestrand_contract.errors import LayoutError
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


def show_folder(path: Path) -> Path:
    """A file of the show stands for its folder."""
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
    """Bytes of an undeclared code page become escapes, so that different names stay different."""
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
        """A show keeps everything in attributes."""
