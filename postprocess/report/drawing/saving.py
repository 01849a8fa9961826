"""A figure's PNG and PDF. The PNG says what both were drawn from, so that they need not be drawn again."""

import contextlib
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

_NOTE = "nanopipe"  # the name of a text in the PNG
_WIDE_INCHES = 5
_DOTS_PER_INCH = 300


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
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    note = {"drawn_from": drawn_from, "caption": caption, "pdf": zlib.crc32(pdf.getvalue())}
    # No waiting for the disk: files that a crash has spoilt fail their checksums, and are drawn again.
    atomic.write(folder / f"{name}.pdf", pdf.getvalue(), synced=False)
    atomic.write(folder / f"{name}.png", _png_of(pdf.getvalue(), json.dumps(note)), synced=False)


def _png_of(pdf: bytes, note: str) -> bytes:
    """Rendering the PDF takes half the time of drawing the figure again, and the two files cannot differ."""
    import pypdfium2
    from PIL.PngImagePlugin import PngInfo

    texts, png = PngInfo(), io.BytesIO()
    texts.add_text(_NOTE, note)
    with contextlib.closing(pypdfium2.PdfDocument(pdf)) as document:
        image = document[0].render(scale=_DOTS_PER_INCH / 72, rev_byteorder=True).to_pil()
        image.save(png, "png", pnginfo=texts, dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH), compress_level=3)
    return png.getvalue()


def saved_caption(folder: Path, name: str, drawn_from: str) -> str | None:
    """None unless both files are whole, and drawn from this fingerprint."""
    files, note = saved_files(folder, name)
    return note["caption"] if len(files) == 2 and note["drawn_from"] == drawn_from else None


def saved_files(folder: Path, name: str) -> tuple[list[Path], dict[str, Any]]:
    """Those of a figure's two files that are as `save` wrote them, and the note in its PNG."""
    from PIL import Image

    png, pdf = folder / f"{name}.png", folder / f"{name}.pdf"
    try:
        with Image.open(png) as image:
            note = json.loads(image.info[_NOTE])
            image.verify()
        has_pdf = pdf.is_file() and note["pdf"] == zlib.crc32(pdf.read_bytes())
    except (OSError, SyntaxError, ValueError, KeyError, TypeError):  # Pillow's word for a wrong checksum is SyntaxError
        return [], {}
    return [png, pdf] if has_pdf else [png], note


def is_wide(path: Path) -> bool:
    """Whether a saved PNG spans two columns."""
    from PIL import Image

    with Image.open(path) as image:
        return bool(image.width > _WIDE_INCHES * image.info["dpi"][0])
