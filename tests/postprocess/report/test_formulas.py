"""A formula on the page, read back from its MathML, gives the values of the fit."""

import math
import re
from xml.etree import ElementTree

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from helpers import grid
from nanopipe.postprocess.fitting.fits import fit_all, with_powers_of_ten
from nanopipe.postprocess.fitting.user_form import parse_form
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


LAWS = {
    "power_law": "1.5 * phi**0.05 * (x/D)**-0.3 * Re**0.4 * Pr**0.25",
    "graetz_blend": "(4**4.5 + (1.2 * Gz**(1/3))**4.5 + (0.5 * Gz**0.5 / Pr**(1/6))**4.5)**(1/4.5)",
    "churchill_usagi": "(4.4**2 + (1.3 * Gz**0.35)**2)**0.5",
}


@pytest.mark.parametrize("form", LAWS)
def test_a_shipped_form_shows_the_law_that_its_data_follow(tmp_path, form):
    points = grid()
    symbols = {"Re": points["reynolds"], "Pr": points["prandtl"], "phi": points["volume_fraction"], "D": 1}
    symbols |= {"x": points["x_over_d"], "Gz": points["reynolds"] * points["prandtl"] / points["x_over_d"]}
    nusselt = eval(LAWS[form], symbols)
    fits = fit_all(points | {"nusselt": nusselt})
    assert len(fits) >= 3
    shown = {fit.name: eval(right_side_on_the_page(fit.latex, tmp_path), symbols) for fit in fits}
    assert shown[form] == pytest.approx(nusselt, rel=2e-3)
    for fit in fits:
        assert shown[fit.name] == pytest.approx(fit.predicted, rel=2e-3)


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
