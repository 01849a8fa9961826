"""Excerpts of the STIX fonts. Every PDF embeds the letters it uses, and finds them four times as fast in an excerpt."""

import atexit
import functools
import shutil
import string
import tempfile
from pathlib import Path
from typing import Any

_FAMILY = "STIXGeneral excerpt"
_FILES = {"normal": "STIXGeneral.ttf", "italic": "STIXGeneralItalic.ttf"}
_GREEK = "".join(map(chr, range(ord("α"), ord("ω") + 1))) + "ϕϵϑ"  # noqa: RUF001
_CHARACTERS = string.ascii_letters + string.digits + string.punctuation + _GREEK + " °²³₂₃₄±×−"
# STIX matches the Times of most journals.
WHOLE_FONTS: dict[str, Any] = {"font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix"}
_EXCERPTS: dict[str, Any] = {
    "font.family": [_FAMILY, *WHOLE_FONTS["font.family"]],
    "mathtext.fontset": "custom",
    "mathtext.fallback": "stix",
    "mathtext.it": f"{_FAMILY}:italic",
    # matplotlib looks all of these up, though our labels use only the first.
    **{f"mathtext.{face}": _FAMILY for face in ("rm", "bf", "bfit", "cal", "sf", "tt")},
}


def excerpt_fonts() -> dict[str, Any]:
    """Settings in place of WHOLE_FONTS, which still supply any other character. They hold in this process only."""
    # A notebook may outlive its temporary files.
    return _EXCERPTS if all(path.exists() for path in _installed_excerpts()) else WHOLE_FONTS


@functools.cache
def _installed_excerpts() -> list[Path]:
    from matplotlib import font_manager, get_data_path

    folder = Path(tempfile.mkdtemp(prefix="nanopipe-fonts-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for style, name in _FILES.items():
        _write_excerpt(Path(get_data_path(), "fonts", "ttf", name), folder / name)
        entry = font_manager.FontEntry(fname=str(folder / name), name=_FAMILY, style=style, size="scalable")
        font_manager.fontManager.ttflist.append(entry)
    return [folder / name for name in _FILES.values()]


def _write_excerpt(source: Path, target: Path) -> None:
    from fontTools import subset

    options = subset.Options(glyph_names=True, hinting=False)  # else every PDF has to make up names, and sift hints
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB"]  # a time stamp, kerning and ligatures
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_CHARACTERS)
    with subset.load_font(source, options) as font:
        subsetter.subset(font)
        font.save(target)
