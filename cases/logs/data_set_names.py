"""What the name of a data set says about its points, as a figure's legend gives it."""

import re
import unicodedata

from nanopipe.cases.materials.particles import PARTICLES
from nanopipe.cases.reading import units
from nanopipe.cases.tables.columns import BASE_FLUID

_PARTICLES = {
    "alumina": "Al2O3",
    "aluminium oxide": "Al2O3",
    "aluminum oxide": "Al2O3",
    "titania": "TiO2",
    "silica": "SiO2",
    "titanium dioxide": "TiO2",
    "copper oxide": "CuO",
    "zinc oxide": "ZnO",
    "copper": "Cu",
    "silver": "Ag",
    **{name.lower(): name for name in PARTICLES},
}
_PARTICLE = re.compile(rf"-?\b({'|'.join(_PARTICLES)})\b-?")
_PERCENTAGE = re.compile(r"(?<![\w.,+±-])(\d+(?:[.,]\d+)?) *(?:vol\.? *%|% *(?:vol\b\.?|v/v)?)")
_REYNOLDS = re.compile(r"\bre *=? *([1-9]\d*)(?![.,]?\d)")
_FILLER = re.compile(rf"\b(?:{BASE_FLUID}|phi|φ|ϕ|nanofluid|nf|in|nu|exp|experiment(al)?)\b|[\s=,;:/()+-]")


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).lower().replace("_", " ")


def particles_in(name: str) -> list[str]:
    return [_PARTICLES[word] for word in _PARTICLE.findall(_plain(name))]


def meaning_of(name: str) -> dict[str, float | str]:
    """The columns that a name such as "0.5% Al2O3" stands for. None, if any of it is not understood, as in "20% EG"."""
    rest = _plain(name)
    meaning: dict[str, float | str] = {}
    if reynolds := _REYNOLDS.search(rest):
        meaning["reynolds"] = float(reynolds[1])
        rest = rest.replace(reynolds[0], " ", 1)
    if particle := _PARTICLE.search(rest):
        meaning["particle"] = _PARTICLES[particle[1]]
        rest = _PARTICLE.sub(" ", rest, count=1)
    if percentage := _PERCENTAGE.search(rest):
        meaning["volume_fraction"] = units.FRACTION.in_si(float(percentage[1].replace(",", ".")), "%")
        rest = rest.replace(percentage[0], " ", 1)
    elif "particle" not in meaning and re.search(rf"\b(?:{BASE_FLUID})\b", rest) and not re.search("nf|nano", rest):
        meaning["volume_fraction"] = 0.0
    if meaning.get("volume_fraction") == 0:
        meaning.setdefault("particle", "")
    return {} if _FILLER.sub("", rest) else meaning
