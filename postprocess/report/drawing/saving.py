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

import numpy as np

from nanopipe.cases import atomic
from nanopipe.postprocess.report.drawing.ticks import merge_ticks

_NOTE = "nanopipe"  # the name of a text in the PNG
_WIDE_INCHES = 5
_DOTS_PER_INCH = 300
_POINTS_PER_INCH = 72
_COMPRESSION = 3  # the usual 6 takes 60 % longer, and saves a sixth of the size
_WHITE = 0xFFFFFFFF  # a pixel's four bytes
_PAPER = 255  # the place of white in a palette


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
    from PIL.PngImagePlugin import PngInfo

    has_shading = b"/Subtype /Image" in pdf  # a field or a colour bar
    document = pypdfium2.PdfDocument(pdf)
    try:
        bitmap = document[0].render(_DOTS_PER_INCH / _POINTS_PER_INCH, rev_byteorder=True, prefer_bgrx=True)
        picture = bitmap.to_pil().convert("RGB") if has_shading else _with_a_palette(bitmap.to_numpy())
    finally:
        document.close()
    stored = PngInfo()
    for name, text in texts.items():
        stored.add_text(name, text)
    png = io.BytesIO()
    picture.save(png, "png", compress_level=_COMPRESSION, pnginfo=stored, dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    return png.getvalue()


def _with_a_palette(pixels: Any) -> Any:
    """Lines and text need few colours, and their file is then a third as large. Fields would show bands."""
    from PIL import Image

    packed = pixels.view(np.uint32)[..., 0]
    is_inked = packed != _WHITE  # the paper is most of a figure, and must stay pure white
    ink = packed[is_inked]
    reduced = Image.frombytes("RGB", (len(ink), 1), ink.tobytes(), "raw", "RGBX").quantize(
        _PAPER, Image.Quantize.FASTOCTREE
    )
    places = np.full(packed.shape, _PAPER, np.uint8)
    places[is_inked] = np.asarray(reduced)[0]
    picture = Image.fromarray(places)
    picture.putpalette(bytes(reduced.getpalette() or []).ljust(3 * _PAPER)[: 3 * _PAPER] + b"\xff\xff\xff")
    return picture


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
