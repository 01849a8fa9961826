"""A formula on the page, read back from its MathML, gives the values of the fit."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from nanopipe.postprocess.fitting.fits import fit_all, with_powers_of_ten
from nanopipe.postprocess.fitting.own_form import parse_form
from nanopipe.postprocess.report.drawing.document import FormulaBlock, write_document

SIGNS = str.maketrans({"−": "-", "×": "*", "·": "*", "[": "(", "]": ")", "ϕ": "phi"})
FUNCTIONS = {"sqrt": math.sqrt, "ln": math.log, "tanh": math.tanh}


def as_python(element):
    parts = [as_python(child) for child in element]
    match element.tag.partition("}")[2]:
        case "msup":
            return f"{parts[0]}**({parts[1]})"
        case "mfrac":
            return f"(({parts[0]})/({parts[1]}))"
        case "mspace":
            return "*"
    return "".join(parts) + (element.text or "").translate(SIGNS)


def right_side_on_the_page(latex, folder):
    write_document(folder / "page.html", "Title", {"Fits": [FormulaBlock(latex, "Nu")]})
    (mathml,) = re.findall(r"<math.*</math>", (folder / "page.html").read_text())
    return as_python(ElementTree.fromstring(mathml)).removeprefix("Nu=")


def test_the_shipped_forms(tmp_path):
    axes = np.meshgrid([300.0, 700, 1500], [4.0, 7, 12], [5.0, 20, 60, 150], [0.005, 0.02])
    reynolds, prandtl, place, share = (axis.ravel() for axis in axes)
    graetz = reynolds * prandtl / place
    points = {"reynolds": reynolds, "prandtl": prandtl, "x_over_d": place, "volume_fraction": share}
    points["case"] = np.array([f"{numbers}" for numbers in zip(reynolds, prandtl, share, strict=True)], dtype=object)
    fits = fit_all(points | {"nusselt": np.hypot(4.4, 1.3 * graetz**0.35) * share**0.02})
    assert len(fits) >= 3
    symbols = {"Gz": graetz, "Re": reynolds, "Pr": prandtl, "phi": share, "x": place, "D": 1}
    for fit in fits:
        assert eval(right_side_on_the_page(fit.latex, tmp_path), symbols) == pytest.approx(fit.predicted, rel=2e-3)


def longer(parts):
    return st.one_of(
        st.builds("({}{}{})".format, parts, st.sampled_from("+-*/^"), parts),
        st.builds("{}({})".format, st.sampled_from(["-", "+", *FUNCTIONS]), parts),
    )


@given(st.recursive(st.sampled_from(["a", "b", "c", "2", "Re", "phi", "(x/D)"]), longer, max_leaves=6))
@example("(+(Re^b))^2")
@example("(-Re)^2")
@example("c^b")
def test_a_users_own_form(tmp_path_factory, expression):
    constants = {"a": 1.5, "b": -0.25, "c": 3e-05}
    names = constants | FUNCTIONS | {"Re": 7.0, "phi": 0.3, "x": 5.0, "D": 2.0}
    try:
        expected = eval(f"a + {expression}".replace("^", "**"), names)
    except (ArithmeticError, ValueError, TypeError):
        expected = None
    assume(isinstance(expected, float))
    latex = with_powers_of_ten(parse_form(f"Nu = a + {expression}").written(constants, latex=True))
    assert eval(right_side_on_the_page(latex, tmp_path_factory.getbasetemp()), names) == pytest.approx(expected)


def test_a_factor_and_a_fraction_do_not_read_as_a_mixed_number():
    assert parse_form("Nu = a*(1/3)").written({"a": 2}, latex=True) == r"2 \cdot \frac{1}{3}"
