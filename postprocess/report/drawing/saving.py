"""A figure's PNG and PDF. The PNG says what both were drawn from, so that they need not be drawn again."""

import functools
import hashlib
import importlib.metadata
import io
import json
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from nanopipe.cases import atomic
from nanopipe.postprocess.report.drawing.png import DOTS_PER_INCH, in_true_colour, with_a_palette
from nanopipe.postprocess.report.drawing.ticks import merge_ticks

_NOTE = "nanopipe"  # the name of a text in the PNG
_WIDE_INCHES = 5
_POINTS_PER_INCH = 72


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
    png = _png_of(pdf.getvalue(), {_NOTE: json.dumps(note)})
    # No waiting for the disk: files that a crash has spoilt fail their checksums, and are drawn again.
    atomic.write(folder / f"{name}.pdf", pdf.getvalue(), synced=False)
    atomic.write(folder / f"{name}.png", png, synced=False)


def _png_of(pdf: bytes, texts: Mapping[str, str]) -> bytes:
    """With these texts stored in it. Making it from the PDF is quicker than drawing the figure a second time."""
    import pypdfium2

    has_shading = b"/Subtype /Image" in pdf  # a field or a colour bar
    encode = in_true_colour if has_shading else with_a_palette
    document = pypdfium2.PdfDocument(pdf)
    try:
        bitmap = document[0].render(DOTS_PER_INCH / _POINTS_PER_INCH, rev_byteorder=True, prefer_bgrx=True)
        return encode(bitmap.to_numpy(), texts)
    finally:
        document.close()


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
