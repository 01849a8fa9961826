"""What marching does to the pressure drop behind a uniform inlet, against the axisymmetric solver."""

import pytest

import nanopipe
from helpers import DIAMETER, case_data

MARCHED = {"wall.losses": {"ambient_temperature": 300, "heat_transfer_coefficient": 1e-9}}


@pytest.mark.parametrize(("reynolds", "entry"), [(30, 0), (300, 0), (100, 1)])
def test_the_estimate_is_within_a_factor_of_two(reynolds, entry, tmp_path):
    def summary(name, overrides):
        settings = {"output": {"fields": "none", "error_estimate": False}, "pipe.entry_length": entry * DIAMETER}
        study = nanopipe.load(case_data(reynolds, 3, "heat_flux", "uniform", 10), settings | overrides)
        return nanopipe.run(study, tmp_path / name, report=False, quiet=True).summary

    marched, whole = summary("marched", MARCHED), summary("whole", {})
    effect = whole["pressure_drop_Pa"] / marched["pressure_drop_Pa"] - 1
    assert 0.5 < marched["parabolic_equations_effect_on_pressure_drop"] / effect < 2
