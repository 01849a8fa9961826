"""PNG files with unfiltered rows. In true colour Pillow seeks the best filter, and takes three times as long."""

import struct
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

DOTS_PER_INCH = 300
_INCH = 0.0254
_COMPRESSION = 3  # the usual 6 takes 60 % longer, and saves a sixth of the size
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_TRUE_COLOUR, _INDEXED = 2, 3  # colour types, from the PNG specification
_WHITE = 0xFFFFFFFF  # a pixel's four bytes
_PAPER = 255  # the place of white in a palette


def in_true_colour(pixels: Any, texts: Mapping[str, str]) -> bytes:
    """`pixels` have four bytes each: red, green, blue and a spare one. `texts` are stored with them, and are ASCII."""
    from PIL import Image

    colours = np.asarray(Image.fromarray(pixels).convert("RGB"))  # numpy would copy them byte by byte
    return _file(colours, _TRUE_COLOUR, texts)


def with_a_palette(pixels: Any, texts: Mapping[str, str]) -> bytes:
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
    palette = bytes(reduced.getpalette() or []).ljust(3 * _PAPER)[: 3 * _PAPER] + b"\xff\xff\xff"
    return _file(places, _INDEXED, texts, _chunk(b"PLTE", palette))


def _file(picture: Any, colour_type: int, texts: Mapping[str, str], palette: bytes = b"") -> bytes:
    height, width = picture.shape[:2]
    rows = np.pad(picture.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with its filter, 0 for none
    per_metre = round(DOTS_PER_INCH / _INCH)
    chunks = [
        _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, colour_type, 0, 0, 0)),
        palette,
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
        *(_chunk(b"tEXt", f"{name}\0{text}".encode("ascii")) for name, text in texts.items()),
        _chunk(b"IDAT", zlib.compress(rows.data, _COMPRESSION)),
        _chunk(b"IEND", b""),
    ]
    return _SIGNATURE + b"".join(chunks)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
