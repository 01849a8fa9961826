"""A new piece of physics is one part. This one is defined here, with no edit to the package."""

import pytest

from helpers import FLUX, make_case, means
from nanopipe.cases.schema.case import Case
from nanopipe.cases.schema.combinations import COLUMNS, FEATURES
from nanopipe.cases.schema.terms import TERMS, Term, add_term
from nanopipe.solver.physics.stream import WeakTerm


class HeatedCase(Case):
    heat_source: float = 0.0  # W/m3


class HeatSource(Term):
    generates_heat, column = True, "source_heat_W"


SOURCE = HeatSource("a heat source", "heat_source", lambda case: getattr(case, "heat_source", 0), COLUMNS)


class UniformSource(WeakTerm, term=SOURCE):
    def __init__(self, stream, variant):
        super().__init__(stream)
        self.strength = self.constant()

    def prepare(self, case):
        self.strength.value = case.heat_source * case.pipe.diameter / self.stream.scales.heat_flux

    def heat_source(self, theta):
        return self.strength


@pytest.fixture
def source():
    add_term(SOURCE)
    yield
    TERMS.remove(SOURCE)
    FEATURES.remove(SOURCE)


@pytest.mark.parametrize("marched", [{}, {"wall.around": {"angle": ["0 deg", "180 deg"], "values": [1, 1]}}])
def test_a_uniform_source_gives_the_exact_nusselt_number(solver, source, marched):
    """In developed flow, wall less bulk temperature is (q D/k) (11/48 + S/64), with S = source D/q."""
    plain = make_case(300, 6, "heat_flux", "developed", 600, overrides=marched)
    volume = plain.pipe.flow_area * plain.pipe.length
    for strength in (8, -2):  # the second would show a solution that was wrongly reused
        tables = {name: getattr(plain, name) for name in Case.model_fields}
        case = HeatedCase(**tables, heat_source=strength * FLUX / plain.pipe.diameter)
        assert case.is_marched == bool(marched)
        results = means(solver, case)
        assert results["nusselt_outlet"] == pytest.approx(1 / (11 / 48 + strength / 64), rel=1e-3)
        assert results["source_heat_W"] == pytest.approx(case.heat_source * volume, rel=1e-3)
