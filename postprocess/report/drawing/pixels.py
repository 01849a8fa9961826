"""A figure's PNG, made from its PDF. That takes a third of the time that drawing it a second time would."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

DOTS_PER_INCH = 300
_POINTS_PER_INCH = 72
_WHITE = 0xFFFFFFFF  # a pixel's four bytes
_PAPER = 255  # the place of white in a palette


def png_of(pdf: bytes, texts: Mapping[str, str]) -> bytes:
    """The first page, with these texts stored in the file."""
    import pypdfium2
    from PIL.PngImagePlugin import PngInfo

    has_shading = b"/Subtype /Image" in pdf  # a field or a colour bar
    document = pypdfium2.PdfDocument(pdf)
    try:
        bitmap = document[0].render(DOTS_PER_INCH / _POINTS_PER_INCH, rev_byteorder=True, prefer_bgrx=True)
        picture = bitmap.to_pil().convert("RGB") if has_shading else _with_a_palette(bitmap.to_numpy())
    finally:
        document.close()
    stored = PngInfo()
    for name, text in texts.items():
        stored.add_text(name, text)
    png = io.BytesIO()
    picture.save(png, "png", pnginfo=stored, dpi=(DOTS_PER_INCH, DOTS_PER_INCH))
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
