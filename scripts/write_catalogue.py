"""Write docs/catalogue.md from the registered property models, particles and correlations."""

from collections.abc import Iterable
from inspect import getdoc
from pathlib import Path

from nanopipe.cases._fluid import describe_range
from nanopipe.cases._models import MODELS, is_shipped
from nanopipe.cases._pipe import WALL_MATERIALS
from nanopipe.cases._solids import PARTICLES
from nanopipe.cases._validity import describe
from nanopipe.postprocess._catalogue import CORRELATIONS
from nanopipe.postprocess._correlation import Correlation

PAGE = Path(__file__).parents[1] / "docs/catalogue.md"
INTRODUCTION = """\
# Models and correlations

`make docs` writes this page from the code. Ranges are in SI, with `volume_fraction` as a fraction; outside them
nanopipe warns. [Validation](validation.md#sources) says which formulas and ranges were checked against what.

Each property model gives the ratio to the base fluid's value. Density is always the volume-weighted mean.
"""


def table(title: str, header: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"\n## {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def applies_to(item: Correlation) -> str:
    tape = {True: "tape", False: None, None: "tape or none"}[item.tape]
    parts = [item.regime, item.wall and f"{item.wall} wall", item.inlet and f"{item.inlet} inlet", tape, item.particle]
    return ", ".join(filter(None, parts))


def page() -> str:
    text = INTRODUCTION
    for quantity, models in MODELS.items():
        rows = [
            [f"`{model.name}`", f"`{(getdoc(model.ratio) or '').splitlines()[0]}`", describe_range(model), model.source]
            for model in filter(is_shipped, models.values())
        ]
        text += table(f"`fluid.{quantity}_model`", ["Name", "Formula", "Range", "Source"], rows)
    solids = [[f"`{name}`", item.density, item.heat_capacity, item.conductivity] for name, item in PARTICLES.items()]
    text += table("`fluid.particle`", ["Name", "kg/m³", "J/kg/K", "W/m/K"], solids)
    text += table("`pipe.material`", ["Name", "W/m/K"], ([f"`{name}`", f"{k:g}"] for name, k in WALL_MATERIALS.items()))
    rows = [
        [f"`{item.name}`", item.predicts, f"`{item.equation}`", applies_to(item), describe(item.valid), item.source]
        for item in CORRELATIONS.values()
    ]
    text += table("Correlations", ["Name", "Gives", "Formula", "For", "Range", "Source"], rows)
    in_percent = ", ".join(f"`{item.name}`" for item in CORRELATIONS.values() if item.phi_unit == "percent")
    return f"{text}\nFriction factors are Darcy's. You always give a fraction; phi is in percent within {in_percent}.\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
