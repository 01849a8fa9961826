"""Telling the user which liquid a name of CoolProp's stands for."""

from nanopipe.cases.materials.coolprop import HEAT_TRANSFER_FLUIDS, coolprop_name
from nanopipe.cases.materials.coolprop_names import meaning_of
from nanopipe.cases.materials.fluid import LIQUIDS
from nanopipe.cases.reading.dotted_keys import Raw, look_up
from nanopipe.cases.reading.keys import choose


def on_liquid_names(data: Raw, axes: Raw) -> list[str]:
    """Of the names as they were typed, since a case holds NaK as solar-salt."""
    remarks = []
    for key in ("fluid.base", "wall.fluid.base"):
        words = axes.get(key, [look_up(data, key)])
        for word in words if isinstance(words, list) else []:
            if isinstance(word, str) and (meaning := _meaning(word)):
                remarks.append(f'{key}: "{word}" is CoolProp\'s name for {meaning}.')
    return remarks


def _meaning(word: str) -> str | None:
    try:
        choose(word, LIQUIDS)
    except ValueError:
        name = coolprop_name(word) or ""
        return meaning_of(HEAT_TRANSFER_FLUIDS.get(name, name))
    return None  # nanopipe's own names say what they mean, and need no slow import of CoolProp
