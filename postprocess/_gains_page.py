"""The verdict on a nanofluid, and Parise's two figures."""

from pathlib import Path
from typing import Any

from nanopipe.postprocess._document import Block, Grid, Plot, Text, write_document
from nanopipe.postprocess._gains import BASES
from nanopipe.postprocess._labels import describe, percent
from nanopipe.postprocess._style import legend, look, new_figure, styled

type Row = dict[str, Any]

_MARGIN = 1e-3  # a smaller gain is within the numerical error
_SYMBOLS = {"xi_p": "ξp", "xi_k": "ξk", "xi_h": "ξh", "xi_q": "ξq"}
_KINDS = {"": "", "_same_correlation": ", one correlation", "_simulated": ", simulated"}


def verdict(rows: list[Row], fixed_flux: bool) -> str:
    gains = [row["gain_at_equal_pumping_power"] - 1 for row in rows if row["volume_fraction"]]
    paying = sum(gain > _MARGIN for gain in gains)
    answer = (
        "does not pay" if not paying else "pays" if paying == len(gains) else f"pays in {paying} of {len(gains)} cases"
    )
    change = " to ".join(dict.fromkeys(percent(gain, signed=True) for gain in (min(gains), max(gains))))
    method = "simulation" if "xi_h_simulated" in rows[0] else "closed form, with one correlation for both fluids"
    return (
        f"The nanofluid {answer}: at equal pumping power it changes the {'mean h' if fixed_flux else 'heat rate'} "
        f"of its base fluid by {change} ({method})."
    )


def readable(rows: list[Row], swept: list[str]) -> list[Row]:
    return [
        {"φ (%)": 100 * row["volume_fraction"]}
        | ({"case": describe(row, swept)} if swept else {})
        | {
            symbol + kind: round(row[name + suffix], 4)
            for suffix, kind in _KINDS.items()
            for name, symbol in _SYMBOLS.items()
            if name + suffix in row
        }
        | {"gain at equal pumping power": round(row["gain_at_equal_pumping_power"], 4)}
        for row in rows
    ]


def write_gains_page(path: Path, title: str, rows: list[Row], swept: list[str], conclusion: str) -> None:
    """`swept` are the swept keys other than concentration. The figures show their first combination."""
    first = describe(rows[0], swept)
    shown = sorted((row for row in rows if describe(row, swept) == first), key=lambda row: row["volume_fraction"])
    basis = f"at equal {BASES[rows[0]['basis']]}{first and f', for {first}'}"
    with styled():
        figures: list[Block] = [
            Plot("gain_pumping_power", f"Gain in pumping power, {basis}.", _figure(shown, ["xi_p"], "ξp")),
            Plot(
                "gain_heat",
                f"Gains in k, h and heat rate, {basis}.",
                _figure(shown, ["xi_k", "xi_h", "xi_q"], "gain factor"),
            ),
        ]
    explanation = Text(
        "Each ξ is the nanofluid's value over the base fluid's: pumping power (p), conductivity (k), heat transfer "
        "coefficient (h) and heat rate (q). In laminar flow Parise takes Nu = 1.98 Gz^(1/3) for the "
        "nanofluid and 1.86 Gz^(1/3) for the base, so his ξh is 1.065 without any particles. With one correlation "
        "for both, and in the simulation, it is 1."
    )
    table = Grid("gains", f"Gain factors at equal {BASES[rows[0]['basis']]}.", readable(rows, swept))
    write_document(
        path, f"Gains: {title}", {"Findings": [Text(conclusion), explanation], "Figures": figures, "Factors": [table]}
    )


def _figure(rows: list[Row], names: list[str], label: str) -> Any:
    figure, axes = new_figure()
    fractions = [100 * row["volume_fraction"] for row in rows]
    for index, name in enumerate(names):
        for (suffix, kind), dashes in zip(_KINDS.items(), ("-", ":", ""), strict=True):
            if name + suffix in rows[0]:
                style = look(index) | (
                    {"marker": ""} if dashes and len(rows) > 1 else {"mfc": "none" if dashes else None}
                )
                axes.plot(
                    fractions, [row[name + suffix] for row in rows], ls=dashes, label=_SYMBOLS[name] + kind, **style
                )
    axes.set(xlabel=r"$\phi$ (% by volume)", ylabel=label)
    legend(figure, axes)
    return figure
