"""A case in a sweep equals that case alone, whichever key is swept."""

import pytest

from identities.runs import Runs, case_file
from identities.schema_keys import DUCT, RHEOLOGIES, TUBE, Sweeps, schema_keys
from identities.sweeps import sweep_against_alone

KEYS = schema_keys()


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    return Sweeps(tmp_path_factory.mktemp("meshes"))


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return Runs(tmp_path_factory.mktemp("runs"))


def assert_equal_to_alone(runs, case, key, values):
    for check in sweep_against_alone(runs, case, key, values):
        assert check.holds, f"{check}\n{case_file(case)}"


def test_every_key_has_two_values_to_sweep(sweeps):
    assert {"pipe.tape.sense", "wall.losses.emissivity", "wall.fluid.base.density"} < set(KEYS)
    lacking = [key for key, field in KEYS.items() if not any(sweeps.of(key, field))]
    assert lacking == [], "no two values follow from these keys' types: list a case with each in schema_keys.py"


@pytest.mark.parametrize("key", [key for key in KEYS if key.startswith("flow.")])
def test_a_swept_key_of_the_flow_gives_each_case_alone(runs, sweeps, key):
    case, values = next(sweeps.of(key, KEYS[key]))
    assert_equal_to_alone(runs, case, key, values)


@pytest.mark.slow
@pytest.mark.parametrize("key", KEYS)
def test_any_swept_key_gives_each_case_alone(runs, sweeps, key):
    for case, values in sweeps.of(key, KEYS[key]):
        assert_equal_to_alone(runs, case, key, values)


@pytest.mark.slow
@pytest.mark.parametrize("case", [TUBE, DUCT], ids=["tube", "duct"])
def test_a_sweep_of_rheological_laws_gives_each_case_alone(runs, case):
    assert_equal_to_alone(runs, case, "fluid.rheology", RHEOLOGIES)
