"""Random horizontal tubes: each converges, or names the physical limit that it met."""

import re

import numpy as np
import pytest

from nanopipe.cases.errors import SolveError
from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.uncertainty.plausibility import impossibility

PHYSICAL = re.compile("reverses the flow|real flow would be unsteady|is known only|would (boil|freeze)")


def random_tube(seed):
    """Water and glycols, 2 to 25 mm, Re 100 to 2300, heated or cooled by up to 60 K."""
    random = np.random.default_rng(seed)
    diameter, change = np.exp(random.uniform(np.log(0.002), np.log(0.025))), random.uniform(-60, 60)
    inlet = 345.0 if change < 0 else 295.0
    glycol = {"base": "ethylene-glycol", "glycol_fraction": random.uniform(0.1, 0.6)}
    walls = [
        {"type": "temperature", "temperature": inlet + change},
        {"type": "convective", "ambient_temperature": inlet + change, "heat_transfer_coefficient": 3000},
        {"type": "heat_flux", "heat_flux": change * 0.5 / diameter * 2, "uniform_around": "flux"},
    ]
    data = {
        "pipe": {"diameter": diameter, "length": diameter * random.uniform(30, 200)},
        "fluid": (glycol if random.random() < 0.5 else {}) | {"temperature": str(random.choice(["inlet", "local"]))},
        "inlet": {"temperature": inlet, "reynolds": np.exp(random.uniform(np.log(100), np.log(2300)))},
        "wall": walls[random.integers(3)],
        "flow": {"buoyancy": True},
    }
    return load_study(data, {"inlet.profile": str(random.choice(["uniform", "developed"]))}).cases[0]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 60))])
def test_it_converges_or_names_a_physical_limit(solver, seed):
    case = random_tube(seed)
    try:
        solution = solver.solve(case)
    except SolveError as error:
        failure = str(error)
    else:
        assert impossibility(case, solution) is None
        assert solution.energy_imbalance < 1e-3
        return
    assert PHYSICAL.search(failure)
