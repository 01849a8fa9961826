"""What a run says of its base fluid: what its name means, whether to trust it, and whether it may boil unnoticed."""

import pytest
import tomli_w

from helpers import case_data
from nanopipe.cases.errors import InputError
from nanopipe.cases.materials import coolprop
from nanopipe.cases.materials.coolprop_names import meaning_of
from nanopipe.cases.materials.fluid import Fluid
from nanopipe.cases.studies.study import load_study


def warnings_of(base, celsius):
    return " ".join(Fluid(base=base).range_warnings(celsius + 273.15))


@pytest.mark.parametrize(
    ("base", "kelvin", "meaning"),
    [
        ("NaK", 650, "nitrate salt"),
        ("MEA-30%", 300, "ethanol in water, 30 % by mass."),
        ("incomp::aeg[0.5]", 300, "ethylene glycol in water, 50 % by volume."),
    ],
)
def test_a_name_of_coolprops_is_explained(base, kelvin, meaning):
    for given in (base, [base]):
        (remark,) = load_study(case_data(), {"fluid.base": given, "inlet.temperature": kelvin}).remarks
        assert remark.startswith(f'fluid.base: "{base}" is CoolProp\'s name for {meaning}')


def test_a_name_is_explained_beside_the_error_that_it_causes():
    with pytest.raises(InputError, match=r"(?s)known from 300 to 600.*not the alloy"):
        load_study(case_data(), {"fluid.base": "NaK"})


@pytest.mark.parametrize("base", ["water", "Therminol 66", "Ethanol"])
def test_a_plain_name_is_not(base):
    assert load_study(case_data(), {"fluid.base": base}).remarks == []


def test_every_solution_has_the_basis_that_coolprop_computes_with():
    library = coolprop._library()
    names = [name for name in coolprop._listed("incompressible_list_solution") if coolprop.coolprop_name(f"{name}-20%")]
    assert len(names) > 40
    for name in names:
        basis = "by volume" if library.AbstractState("INCOMP", name).using_volu_fractions() else "by mass"
        assert meaning_of(f"INCOMP::{name}[0.2]").endswith(f"20 % {basis}")


@pytest.mark.parametrize(
    ("base", "celsius", "is_unknown"),
    [
        ("INCOMP::Ethanol", 120, True),
        ("DowJ2", 230, True),
        ("MEG-30%", 95, True),
        ("DowJ", 230, False),
        ("Ethanol", 60, False),
        ("solar-salt", 500, False),
    ],
)
def test_a_fit_without_a_vapour_pressure_cannot_be_checked_for_boiling(base, celsius, is_unknown):
    assert ("Boiling could not be checked" in warnings_of(base, celsius)) == is_unknown


def test_a_faulty_fit_is_warned_of_and_its_sound_twin_is_not(cli):
    """3M gives 0.069 W/m/K for HFE-7100, and CoolProp's HFE has 0.97."""
    for text in (warnings_of("INCOMP::HFE", 25), cli("properties", "--set", "fluid.base=INCOMP::HFE").err):
        assert "INCOMP::HFE are implausible" in text
        assert "INCOMP::HFE2 are two fits of one liquid in CoolProp, but differ by more than 20 % in cond" in text
    assert warnings_of("HFE2", 25).startswith("Boiling")


def test_two_fits_are_compared_at_the_cases_temperature():
    assert ("DowJ2" in warnings_of("DowJ", 25), "DowJ2" in warnings_of("DowJ", 280)) == (False, True)


@pytest.mark.parametrize(
    ("numbers", "is_plausible"),
    [
        ((998, 4182, 0.6), True),  # water
        ((998, 4182, 6.0), False),
        ((998, 418.2, 0.6), False),
        ((998, 4182, 600), False),
        ((1680, 1100, 0.057), True),  # FC-72
        ((13530, 139, 8.5), True),  # mercury
        ((927, 1380, 86), True),  # sodium
    ],
)
def test_a_slip_in_your_own_properties_is_noticed(numbers, is_plausible):
    base = dict(zip(("density", "heat_capacity", "conductivity"), numbers, strict=True)) | {"viscosity": 1e-3}
    assert ("implausible" not in warnings_of(base, 25)) == is_plausible


def test_a_run_says_that_your_own_liquid_has_no_boiling_point(cli, tmp_path):
    (tmp_path / "case.toml").write_text(tomli_w.dumps(case_data(length=10) | {"output": {"error_estimate": False}}))
    for words, is_said in (([], True), (["--set", "fluid.base.boiling_temperature=400"], False)):
        result = cli("run", "--verbose", "case.toml", "--no-report", "--overwrite", *words)
        assert (result.status, "fluid.base.boiling_temperature" in result.out) == (0, is_said)


def test_reduce_warns_of_a_faulty_fit_too(cli, tmp_path):
    (tmp_path / "rig.toml").write_text('pipe = { diameter = "8 mm", length = "1 m" }\nfluid.base = "HFE"')
    (tmp_path / "log.csv").write_text("flow (l/h),T_in (°C),T_out (°C),T_wall (°C)\n20,20,25,35\n")
    result = cli("reduce", "rig.toml", "log.csv")
    assert all(words in result.err for words in ("Novec HFE-7100", "are implausible"))
