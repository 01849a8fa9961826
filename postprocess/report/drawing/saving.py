"""A figure's PNG and PDF. The PNG says what both were drawn from, so that they need not be drawn again."""

import functools
import hashlib
import importlib.metadata
import io
import json
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nanopipe.cases import atomic
from nanopipe.postprocess.report.drawing.pixels import png_of
from nanopipe.postprocess.report.drawing.ticks import merge_ticks

_NOTE = "nanopipe"  # the name of a text in the PNG
_WIDE_INCHES = 5


def fingerprint(sources: Iterable[bytes]) -> str:
    """Of all that a figure is drawn from, and of the code that draws it."""
    digest = hashlib.sha256(_drawing_code())
    for source in sources:
        digest.update(hashlib.sha256(source).digest())
    return digest.hexdigest()[:24]


@functools.cache
def _drawing_code() -> bytes:
    digest = hashlib.sha256(importlib.metadata.version("matplotlib").encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def save(figure: Any, folder: Path, name: str, caption: str, drawn_from: str) -> None:
    if engine := figure.get_layout_engine():  # left in place, it would draw the figure twice
        engine.execute(figure)
        figure.set_layout_engine(None)
    merge_ticks(figure)
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    note = {"drawn_from": drawn_from, "caption": caption, "pdf": zlib.crc32(pdf.getvalue())}
    png = png_of(pdf.getvalue(), {_NOTE: json.dumps(note)})
    atomic.write(folder / f"{name}.pdf", pdf.getvalue())
    atomic.write(folder / f"{name}.png", png)


def saved_caption(folder: Path, name: str, drawn_from: str) -> str | None:
    """None unless both files are whole, and drawn from this fingerprint."""
    from PIL import Image

    try:
        with Image.open(folder / f"{name}.png") as image:
            note = json.loads(image.info[_NOTE])
            image.verify()
        is_whole = note["pdf"] == zlib.crc32((folder / f"{name}.pdf").read_bytes())
        return note["caption"] if is_whole and note["drawn_from"] == drawn_from else None
    except (OSError, SyntaxError, ValueError, KeyError, TypeError):  # Pillow's word for a wrong checksum is SyntaxError
        return None


def is_wide(path: Path) -> bool:
    """Whether a saved PNG spans two columns."""
    from PIL import Image

    with Image.open(path) as image:
        return bool(image.width > _WIDE_INCHES * image.info["dpi"][0])
