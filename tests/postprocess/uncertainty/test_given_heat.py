"""The error bar of the heat rate covers what conduction takes out through the ends of the pipe."""

import math

import pytest

import nanopipe
from helpers import DIAMETER, FLUX, case_data

LENGTH = 10 * DIAMETER
RAMP_BEYOND_THE_OUTLET = {"x": [0, 2 * LENGTH], "values": [FLUX / 2, 5 * FLUX / 2]}  # its mean over the pipe is FLUX


@pytest.mark.parametrize(
    "overrides",
    [{"wall.heat_flux": RAMP_BEYOND_THE_OUTLET}, {"pipe.material": "glass", "pipe.wall_thickness": "1 mm"}],
    ids=["table", "solid wall"],
)
def test_the_bar_reaches_the_given_heat(overrides, tmp_path):
    output = {"output.fields": "none", "output.baseline": False}
    study = nanopipe.load(case_data(100, 3, "heat_flux", "developed", 10), overrides | output)
    row = nanopipe.run(study, tmp_path, report=False, quiet=True).summary
    missing = abs(FLUX * math.pi * DIAMETER * LENGTH / row["heat_rate_W"][0] - 1)
    assert 1e-5 < missing <= row["heat_rate_error"][0] < 2 * missing
