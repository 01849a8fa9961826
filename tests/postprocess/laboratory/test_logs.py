"""Logs as their owners keep them: with several fluids, typing slips and hot and cold streams. Values are by hand."""

import math
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import nanopipe
from helpers import INPUTS, case_data, read_csv
from nanopipe.cases.studies.study import load_study

# A bore of 6 mm, 0.6 m long, and a liquid of 1000 kg/m^3, 4000 J/kg/K and 0.6 W/m/K: 5 g/s take up 200 W in 10 K.
CASE = case_data(length=100, wall="heat_flux", profile="developed") | {"output": {"error_estimate": False}}
AREA = math.pi * 0.006 * 0.6
SOLIDS = {"TiO2": (4250, 686), "Cu": (8933, 385), "Al2O3": (3970, 765)}
TITANIA = {"fluid.particle": "TiO2", "fluid.volume_fraction": 0.02}
TUBE = "m (g/s),T_in (C),T_out (C),T_wall (C)"


def heat(particle, phi):
    density, capacity = SOLIDS[particle]
    return 0.05 * (phi * density * capacity + (1 - phi) * 4e6) / (phi * density + (1 - phi) * 1000)


@pytest.fixture
def reduce(cli):
    def call(content, keys=None, *options, encoding="utf-8"):
        Path("log.csv").write_text(content, encoding)
        Path("rig.toml").write_text(tomli_w.dumps({key: CASE[key] for key in ("pipe", "fluid")}))
        settings = [word for key, value in (keys or {}).items() for word in ("--set", f"{key}={value}")]
        result = cli("reduce", "rig.toml", "log.csv", "--out", "out", "--overwrite", *settings, *options)
        result.table = read_csv("out/reduced.csv") if result.status == 0 else None
        return result

    return call


def example(cli, name, log="log.csv"):
    result = cli("reduce", INPUTS / name / "case.toml", INPUTS / name / log, "--out", "out")
    result.table = read_csv("out/reduced.csv") if result.status == 0 else None
    return result


def test_the_copper_row_is_reduced_as_copper(cli):
    table = example(cli, "particle-column").table
    assert table["particle"].tolist() == ["TiO2", "Cu"]
    assert table["heat_rate_W"] == pytest.approx([93.64, 86.27], abs=0.005)
    assert table["h_W_m2K"][1] == pytest.approx(715.1, abs=0.05)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"Nanoparticle,vol%,{TUBE}\nnone,0,5,20,30,45\ntitania,2,5,20,30,45\nCopper,1,5,20,30,45\n", "utf-8"),
        (
            "Versuch 7\nPartikel;phi;m;T_in;T_out;T_wall\n;%;g/s;°C;°C;°C\n"
            ";0;5;20;30;45\nTiO2;2,0;5;20;30;45\nCu;1,0;5;20;30;45\n",
            "cp1252",
        ),
        (f"{TUBE},样品\n5,20,30,45,water\n5,20,30,45,2% TiO₂\n5,20,30,45,Cu 1 vol%\n".replace(",", "\t"), "utf-16"),
    ],
    ids=["english", "german", "chinese"],
)
def test_each_row_has_its_own_particle_in_reduce_and_runs(reduce, text, encoding):
    result = reduce(text, TITANIA, encoding=encoding)
    assert result.table["heat_rate_W"] == pytest.approx([200, heat("TiO2", 0.02), heat("Cu", 0.01)]), result.err
    cases = load_study(CASE | {"runs": {"file": "log.csv"}}, None).cases
    assert [case.fluid.concentration for case in cases] == [0, 0.02, 0.01]
    assert [case.fluid.particle for case in cases[1:]] == ["TiO2", "Cu"]


def test_a_particles_cell_may_hold_the_concentration(reduce):
    table = reduce(f"particle,{TUBE}\nwater,5,20,30,45\n1 % Cu,5,20,30,45\nCu,5,20,30,45\n", TITANIA).table
    assert table["heat_rate_W"] == pytest.approx([200, heat("Cu", 0.01), math.nan], nan_ok=True)


def test_each_row_has_its_own_liquid_and_tube(reduce):
    """The heat capacities are CoolProp's at 25 degC, for Water and INCOMP::MEG-40%."""
    text = f"Base fluid,Heated length (mm),{TUBE}\nDI water,600,5,20,30,45\nEthylene glycol,300,5,20,30,45\n"
    glycol = {"fluid.base": "ethylene-glycol", "fluid.glycol_fraction": 0.4}
    table = reduce(text, glycol).table
    assert table["heat_rate_W"] == pytest.approx([0.05 * 4181.3, 0.05 * 3538.5], rel=1e-3)
    assert table["h_W_m2K"] == pytest.approx(table["heat_rate_W"] / AREA / 20 * [1, 2])
    data = CASE | {"fluid": {"base": "ethylene-glycol", "glycol_fraction": 0.4}, "runs": {"file": "log.csv"}}
    found = [(case.fluid.base, case.pipe.length) for case in load_study(data).cases]
    assert found == [("water", 0.6), ("ethylene-glycol", 0.3)]


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "cause"),
    [
        ("Échantillon", ["frais", "vieilli"], {}, "--data-set"),
        ("particle", ["TiO2", "kryptonite"], {}, "'kryptonite' is not known"),
        ("Partícula", ["Cu", "Cu"], {}, "names Cu, but the case has TiO2"),
        ("particle", ["TiO2", "Cu"], {"fluid.conductivity": 0.7}, "fluid.conductivity holds for one nanofluid"),
    ],
)
def test_rows_that_cannot_be_told_apart_are_refused(reduce, heading, cells, keys, cause):
    result = reduce("\n".join([f"{heading},{TUBE}", *(f"{cell},5,20,30,45" for cell in cells)]), TITANIA | keys)
    assert (result.status, cause in result.err) == (2, True), result.err
    data = CASE | {"runs": {"file": "log.csv"}}
    with pytest.raises(nanopipe.InputError, match=cause):
        load_study(data, TITANIA | keys)


def test_typing_slips_stay_out_of_reduced_values_and_fits(cli):
    result = example(cli, "typing-slips")
    assert np.isnan(result.table["nusselt"]).tolist() == [False] * 4 + [True] * 2
    assert "row 7: left out of h, Nu and f, as T_wall_2 is 410 degC" in result.err
    assert "row 8: left out of h, Nu and f, as the heat balance is off by -55 %" in result.err
    Path("more.csv").write_text(Path("out/reduced.csv").read_text())
    assert "row 6, 7" in cli("fit", "more.csv", "--formula", "Nu = a*Re^b").err


def test_typing_slips_stay_out_of_the_headline(cli):
    quick = ["--set", "output.error_estimate=false", "--set", "output.baseline=false", "--no-report"]
    result = cli("run", "--verbose", INPUTS / "typing-slips/case.toml", "--out", "out", *quick)
    assert "Against 4 rows of log.csv" in result.out
    assert set(read_csv("out/measured_points.csv")["row"]) == {3, 4, 5, 6}
    assert "row 7: left out, as T_wall_2 is 410 degC" in result.err
    assert "row 8: left out, as the heat balance is off by -55 %" in result.err


@pytest.mark.parametrize(
    ("text", "named"),
    [
        # The liquid has no boiling point, so only the heat flux tells that this wall is too hot.
        (
            "m (g/s)\tTin (°F)\tTout (°F)\tTw1 (°F)\tTw2 (°F)\n5\t68\t86\t113\t113\n5\t68\t86\t113\t1130",
            "T_wall_2 is 610",
        ),
        ("Essai 3\nm (g/s);T_in (K);T_out (K);T_wall (K)\n5;293,15;303,15;318,15\n5;293,15;303,15;31,815", "too cold"),
        (f"{TUBE},P (kW),备注\n5,20,30,45,0.21,\n50,20,30,45,0.21,正常", "heat balance is off by +852 %"),
        (f"{TUBE}\n5,20,30,45\n5,20,3,45", "T_wall_1 is 45 degC, too hot for a fluid that goes from 20 to 3"),
    ],
    ids=["fahrenheit", "kelvin", "flow", "outlet"],
)
def test_other_slips(reduce, text, named):
    result = reduce(text)
    assert result.table["h_W_m2K"] == pytest.approx([10 / AREA, math.nan], nan_ok=True)
    assert named in result.table["note"][1]


def test_a_rig_may_lose_much_heat_if_the_case_says_so(reduce):
    text = f"{TUBE},power (W)\n5,20,30,45,300\n"
    assert "h_W_m2K" not in reduce(text).table
    assert reduce(text, {"rig.heat_balance_limit": "40 %"}).table["h_W_m2K"] == pytest.approx([10 / AREA])


def test_a_pressure_drop_far_below_the_laminar_one_gives_no_f(reduce):
    """Hagen and Poiseuille give 84.9 Pa."""
    result = reduce(f"{TUBE},dp (Pa)\n5,20,30,45,84.88\n5,20,30,45,8.488\n")
    assert result.table["friction_factor"] * result.table["reynolds"] == pytest.approx(
        [64, math.nan], 1e-3, nan_ok=True
    )
    assert "row 3: the pressure drop of 8.488 Pa is too low" in result.err


def test_a_slip_in_a_condition_gives_no_case(tmp_path):
    (tmp_path / "log.csv").write_text("Re,T_in (C),Tw1 (C),Tw2 (C)\n500,22,41,41\n600,221,41,41\n700,22,41,410\n")
    data = case_data(wall="temperature") | {"fluid": {}, "runs": {"file": str(tmp_path / "log.csv")}}
    study = load_study(data)
    assert [case.inlet.reynolds for case in study.cases] == [500]
    assert [point["row"] for point in study.presentation.measured.points] == [2]
    assert "row 3: left out, as T_in is 221 degC" in " ".join(study.remarks)
    assert "row 4: left out, as T_wall_2 is 410 degC" in " ".join(study.remarks)


def test_the_hot_and_cold_example(cli):
    table = example(cli, "hot-and-cold").table
    assert table["heat_rate_W"] == pytest.approx([-1255], abs=0.5)  # the hot stream is in the tube
    assert table["overall_coefficient_W_m2K"] == pytest.approx([821.0], abs=0.05)
    assert table["heat_balance"] == pytest.approx([0], abs=1e-3)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"T_in,h (K)","T_out,h (K)","T_in,c (K)","T_out,c (K)",ṁ_h (kg/h),Q_h (W)\n340,330,290,310,18,200', []),
        ("Tc entry;Tc exit;Th entry;Th exit;Flow rate h\n°F;°F;°F;°F;l/min\n68;104;158;140;0,3", []),
        (
            "Caliente entrada (°C);Th_outlet (°C);Tc_inlet (°C);Tc_outlet (°C);h_flow (ml/s)\n70;60;20;40;5",
            ["--column", "Th_in=Caliente entrada"],
        ),
    ],
    ids=["subscripts", "unit-row", "spanish"],
)
def test_other_hot_and_cold_headings(reduce, text, options):
    result = reduce(text, None, *options)
    assert result.status == 0, result.err
    assert result.table["overall_coefficient_W_m2K"] == pytest.approx([200 / AREA * math.log(40 / 30) / 10])


def test_a_final_c_is_the_unit_and_not_the_cold_stream(reduce):
    assert reduce("m_g_s,T_in_C,T_out_C,T_wall_C\n5,20,30,45\n").table["h_W_m2K"] == pytest.approx([10 / AREA])


def test_a_bare_current_is_asked_for_its_unit(cli):
    result = example(cli, "typing-slips", "bare-current.csv")
    assert '"I (A)"' in result.err
    assert (result.status, "temperature" in result.err) == (2, False)


@pytest.mark.parametrize(
    ("text", "faults"),
    [
        ("flow,V (V),I,T_in,T_wall (C)\n5,30,7,20,45", ['"flow"', '"I (A)"', '"T_in (degC)"', "outlet_temperature"]),
        (
            "Durchfluss (l/h);T_ein (°C);T_aus (°C);Tw1 (°C);U (V);I\n18;20;30;45;30;7",
            ["Durchfluss", "inlet_temperature", "outlet_temperature", '"I (A)"'],
        ),
        (
            "particle|phi (%)|m (g/s)|T_in (C)|T_out (C)|T_shell_in (C)\nцинк|1|5|20|3o|70\nCu|один|5|20|30|70",
            ["цинк", 'column "T_out (C)"', "один", "shell_outlet_temperature"],
        ),
    ],
    ids=["bare", "german", "russian"],
)
def test_all_that_is_wrong_comes_in_one_message(reduce, text, faults):
    result = reduce(text)
    assert [fault for fault in faults if fault not in result.err] == [], result.err
    assert (result.status, len(result.err) < 1100) == (2, True)
