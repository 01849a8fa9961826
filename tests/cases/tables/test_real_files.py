"""Files as data sheets, loggers, digitisers, CFD programs and spreadsheets write them."""

import json
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nanopipe
from helpers import INPUTS, case_data, read_csv
from nanopipe.cases.errors import InputError
from nanopipe.cases.logs.data_set_names import meaning_of
from nanopipe.cases.solution.identity import case_id
from nanopipe.cases.studies.study import load_study
from nanopipe.cases.studies.wall_tables import rows_to_keep
from nanopipe.cases.tables.options import ReadOptions
from nanopipe.postprocess.laboratory.measured_nusselt import read_nusselt_numbers

EXPORTS = INPUTS / "exports"
LAB = INPUTS / "lab-headings"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, encoding="utf-8", name="table.csv"):
    Path(name).write_text(text, encoding=encoding)
    return name


def nusselt_table(name, **options):
    table, remarks = read_nusselt_numbers(Path(name), ReadOptions(**options))
    return table, " ".join(remarks)


def with_liquid(text, **beside):
    return load_study(case_data(), {"fluid.base": {"file": saved(text), **beside}, "inlet.temperature": "50 degC"})


def with_wall(name, key="temperature", length=0.03, **beside):
    wall = {"type": key, key: {"file": str(name), **beside}}
    return load_study(case_data(wall=wall), {"pipe.length": length})


def test_the_oil_table(cli):
    result = cli("properties", INPUTS / "oil-table/case.toml")
    assert (result.out.split()[-2:], result.err) == (["Pr", "45"], "")


OIL = "50,900,1.7,0.13,{}\n100,860,1.8,0.12,{}\n"
LIQUIDS = {
    "abbreviated": "Temp. (°C),Liquid density (kg/m³),Sp. Heat (kJ/kg·K),Therm. Cond. (W/m·K),Dyn. Visc. cP (mPa·s)\n"
    + OIL.format(9, 4.3),
    "kinematic": "T [C],rho [kg/m3],cp [kJ/kgK],k [W/mK],Kinematic viscosity [mm2/s]\n" + OIL.format(10, 5),
    "kinematic by unit": "Temperature,Density,Heat capacity,Conductivity,Viscosity\n°C,kg/m3,kJ/(kg K),W/(m K),cSt\n"
    + OIL.format(10, 5),
    "two units": "Temperature,Temperature,Density,Specific heat,Thermal conductivity,Viscosity,Viscosity\n"
    "°C,°F,kg/m3,kJ/kg K,W/m K,cSt,cP\n50,122,900,1.7,0.13,10,9\n100,212,860,1.8,0.12,5,4.3\n",
    "across": "Oil B\nTemperature,°C,50,100\nDensity,kg/m3,900,860\nSpecific heat capacity,kJ/kg K,1.7,1.8\n"
    "Thermal conductivity,W/m K,0.13,0.12\nKinematic viscosity,mm2/s,10,5\n",
    "NIST isobar": "Temperature (C)\tPressure (MPa)\tDensity (kg/m3)\tCv (J/g*K)\tCp (J/g*K)\tViscosity (uPa*s)\t"
    "Therm. Cond. (W/m*K)\tPhase\n50.000\t0.1\t900\t1.5\t1.7\t9000\t0.13\tliquid\n"
    "100.00\t0.1\t860\t1.6\t1.8\t4300\t0.12\tliquid\n100.00\t0.1\t0.6\t1\t1\t12\t0.02\tvapor\n",
    "NIST saturation": "Temperature (C)\tDensity (l, kg/m3)\tCp (l, J/g*K)\tViscosity (l, Pa*s)\t"
    "Therm. Cond. (l, W/m*K)\tDensity (v, kg/m3)\tCp (v, J/g*K)\n50\t900\t1.7\t0.009\t0.13\t1\t1\n"
    "100\t860\t1.8\t0.0043\t0.12\t2\t1\n",
}


@pytest.mark.parametrize("name", LIQUIDS)
def test_property_tables(name):
    base = with_liquid(LIQUIDS[name]).cases[0].fluid.base
    found = [*base.temperature, *base.density, *base.heat_capacity, *base.conductivity, *base.viscosity]
    assert found == pytest.approx([323.15, 373.15, 900, 860, 1700, 1800, 0.13, 0.12, 0.009, 0.0043])


def test_unknown_headings_are_listed_and_can_be_named(cli):
    text = "T (C),Dichte (kg/m3),cp (kJ/kg K),k (W/m K),Zähigkeit\n" + OIL.format(9, 4.3)
    with pytest.raises(InputError, match=r'no column for density, viscosity.*"Dichte \(kg/m3\)".*columns = '):
        with_liquid(text)
    study = with_liquid(text, columns={"density": "Dichte", "mu": "Zähigkeit (mPa s)"})
    assert study.cases[0].fluid.base.viscosity == (0.009, 0.0043)
    words = ["properties", INPUTS / "oil-table/case.toml", "--set", "fluid.base.file=table.csv"]
    assert "Pr 64.5" in cli(*words, "--column", "rho=2", "--column", "viscosity=Zähigkeit (cP)").out
    assert "no column of a table" in cli(*words, "--column", "colour=2").err


def test_molar_units_are_named():
    with pytest.raises(InputError, match="per mole"):
        with_liquid(LIQUIDS["NIST isobar"].replace("kg/m3", "mol/l"))


def reduced(cli, readings, *words):
    result = cli("reduce", LAB / "case.toml", readings, "--out", "out", *words)
    assert result.status == 0, result.err
    return read_csv("out/reduced.csv"), result.err


def test_hot_and_cold_headings(cli):
    """400 l/h of water at 52.5 degC (986.9 kg/m^3, 4182 J/kg/K) cool by 15 K; the ends differ by 34 and 31 K."""
    heat = 0.4 / 3600 * 986.9 * 4182 * 15
    table, log = reduced(cli, LAB / "readings.csv")
    assert table["overall_coefficient_W_m2K"][0] == pytest.approx(
        heat / (math.pi * 0.036 * 3 / math.log(34 / 31)), 1e-3
    )
    assert "hot stream is taken to be in the tube" in log
    assert '"Hot Inlet" in degC' in log
    table, log = reduced(cli, LAB / "readings.csv", "--column", "T_in=Hot Inlet")
    assert table["heat_rate_W"][0] == pytest.approx(-heat, 1e-3)
    assert "taken to be" not in log
    table, _ = reduced(cli, LAB / "readings.csv", "--column", "T_in=Cold Inlet")
    assert table["heat_rate_W"][0] == pytest.approx(0.5 / 3600 * 998.2 * 4184 * 12, 1e-3)


@pytest.mark.parametrize(
    "headings",
    [
        "Flow rate (g/s),Inlet Temp. (°C),Outlet Temp. (°C),Wall Temp 1 (°C),Wall Temp 2 (°C)",
        "105 <Flow> (g/s),101 <T_in> (C),102 <T_out> (C),103 <Wall 1> (C),104 <Wall 2> (C)",
        "Water flow [g/s],CH1: Fluid inlet temperature [°C],CH2: Fluid exit temperature [°C],TC3 wall [C],TC4 wall [C]",
        "Flow_Avg,T_in_Avg,T_out_Avg,Tw1_Avg,Tw2_Avg\ng/s,Deg C,Deg C,Deg C,Deg C\nAvg,Avg,Avg,Avg,Avg",
        "Flow (g/s),Temperature (°C),,,\n,Inlet,Outlet,Wall 1,Wall 2",
    ],
)
def test_loggers_and_lab_sheets(cli, headings):
    table, _ = reduced(cli, saved(f"{headings}\n5,20,30,44,46\n"))
    assert (table["temperature_difference_K"][0], table["heat_rate_W"][0]) == pytest.approx((20, 209.07), 1e-3)


def test_several_sensors_can_be_named_and_a_broken_one_is_left_out(cli):
    name = saved("m (g/s),T_in (C),T_out (C),A (C),B (C)\n5,20,30,44,46\n5,20,30,44,9.9E+37\n")
    table, log = reduced(cli, name, "--column", "T_wall=A", "--column", "T_wall=B")
    assert table["temperature_difference_K"].tolist() == pytest.approx([20, 19])
    assert "impossible value in row 3" in log


@pytest.mark.parametrize("name", ["digitised.csv", "digitised-xy.csv"])
def test_digitised_figures(cli, name):
    table, _ = nusselt_table(EXPORTS / name)
    assert table["data_set"].tolist() == ["water"] * 4 + ["0.5% Al2O3"] * 4 + ["1% Al2O3"] * 3
    assert table["volume_fraction"].tolist() == [0] * 4 + [0.005] * 4 + [0.01] * 3
    assert (table["reynolds"][[0, 4, 10]].tolist(), table["nusselt"][10]) == ([5000, 5100, 12050], 92)
    assert cli("fit", EXPORTS / name).out.startswith("11 points")
    assert cli("fit", EXPORTS / name, "--data-set", "1% Al2O3").out.startswith("3 points")


def test_data_sets_may_share_a_column():
    table, _ = nusselt_table(saved("Re,Nu water,Nu (1% CuO)\n100,4,5\n200,6,7\n"))
    assert (table["reynolds"].tolist(), table["nusselt"].tolist()) == ([100, 200] * 2, [4, 6, 5, 7])
    assert table["volume_fraction"].tolist() == [0, 0, 0.01, 0.01]


@pytest.mark.parametrize("name", ["20% EG", "1 wt% CuO", "+10%", "Gnielinski", "CuO/water"])
def test_a_name_that_gives_no_share_by_volume(name):
    assert "volume_fraction" not in meaning_of(name)


def test_sets_with_other_names_are_fitted_alone(cli):
    result = cli("fit", saved("smooth,,rough,\nX,Y,X,Y\n100,10,100,20\n400,20,400,40\n900,30,900,60\n"), "--out", "out")
    fits = json.loads(Path("out/fit.json").read_text())
    assert {fit["cases"]: round(fit["coefficient"], 6) for fit in fits.values()} == {"smooth": 1, "rough": 2}
    assert result.out.startswith("6 points")


def test_a_table_without_headings_takes_numbers():
    assert nusselt_table(saved("700, 5\n800, 6\n"), columns=(("Re", "1"), ("Nu", "2")))[0]["nusselt"].tolist() == [5, 6]


def test_the_reports_own_table(cli):
    rows = [f"{tape},0.5,{re},6,{re**0.5},500,laminar,0.1" for tape in ("no tape", "straight", 5) for re in (100, 400)]
    name = saved("\n".join(["H/D,φ (%),Re,Pr,mean Nu,mean h (W/m²K),regime,Gr/Re²", *rows]), "utf-8-sig")
    assert nusselt_table(name)[0]["twist_ratio"][::2].tolist() == [0, 1e12, 5]
    assert "Re^0.5000" in cli("fit", name).out


def test_a_table_of_h(cli):
    assert "h = 100 Re^0.5000" in cli("fit", saved("Re,h (kW/m2K)\n100,1\n400,2\n900,3\n"), "--out", "out").out
    assert nusselt_table(saved("Re,h (W/m2K),D (mm),k (W/m K)\n100,1000,6,0.6\n"))[0]["nusselt"] == pytest.approx([10])


def test_a_near_miss_and_a_miss(cli):
    cli("run", INPUTS / "near-miss/case.toml", "--out", "run", "--no-report")
    words = ["validate", "--verbose", "run", "--no-report", "--data"]
    result = cli(*words, INPUTS / "near-miss/data.csv")
    assert "from 2 points" in result.out
    assert "margin of 1 %" in result.err
    deviations = read_csv("run/validation_points.csv")["deviation"]
    cli(*words, saved("Re,x/D,h (W/m2K)\n200,10,4200\n200,40,2880\n"))  # k/D is 600 W/m^2/K
    assert read_csv("run/validation_points.csv")["deviation"] == pytest.approx(deviations)
    result = cli(*words, saved("Re,x/D,Nu\n190,10,7\n"))
    assert "They have Re 190, x/D 10; the simulation has Re 200.15, x/D up to 50" in result.err


def test_a_fluent_plot():
    profile = with_wall(EXPORTS / "wall.xy").cases[0].wall.temperature
    assert profile.values == pytest.approx(300 + 1500 * np.array(profile.x))
    assert len(profile.x) == 21
    two = (EXPORTS / "wall.xy").read_text() + '\n((xy/key/label "axis")\n0\t300\n0.03\t301\n)\n'
    with pytest.raises(InputError, match=r"several data sets \(wall, axis\)"):
        with_wall(saved(two))
    assert with_wall(saved(two), data_set="axis").cases[0].wall.temperature.values == (300, 301)


@pytest.mark.parametrize(
    "text",
    [
        '"T","Points:0","Points:1","Points:2"\n310,0.003,0,0\n340,0.003,0,0.03\n',
        "# T  FACE_DATA 2\n#  x  y  z  T\n0 0.003 0 310\n0.03 0.003 0 340\n",
        "cellnumber, x-coordinate, y-coordinate, temperature\n1, 7.5E-03, 3E-03, 310\n2, 2.25E-02, 3E-03, 340\n",
        "[Name]\nLine 1\n\n[Data]\nX [ m ], Temperature [ K ]\n0, 310\n0.03, 340\n",
    ],
    ids=["ParaView", "OpenFOAM", "Fluent", "CFD-Post"],
)
def test_cfd_exports(text):
    profile = with_wall(saved(text)).cases[0].wall.temperature
    assert np.interp([0, 0.015, 0.03], profile.x, profile.values) == pytest.approx([310, 325, 340])


def test_an_export_in_millimetres_is_not_read_in_metres():
    name = saved("x-coordinate,temperature\n0,310\n30,340\n")
    with pytest.raises(InputError, match="reaches 30 in a pipe"):
        with_wall(name)
    assert with_wall(name, columns={"x": "x-coordinate (mm)"}).cases[0].wall.temperature.x == (0, 0.03)


@pytest.mark.parametrize("count", [200, 501])
def test_only_a_long_wall_table_is_thinned(count):
    x = np.linspace(0, 1, count)
    flux = np.where(x > 0.2, 1e4 * np.sin(math.pi * (x - 0.2)) ** 2, 0)
    name = saved("x (m),q (W/m2)\n" + "\n".join(f"{place},{value}" for place, value in zip(x, flux, strict=True)))
    study = with_wall(name, "heat_flux", 1)
    profile = study.cases[0].wall.heat_flux
    assert np.abs(np.interp(x, profile.x, profile.values) - flux).max() <= 1e-3 * np.trapezoid(flux, x)
    assert (len(profile.x) < count) == ("thinned from" in " ".join(study.remarks)) == (count > 200)
    assert np.array(profile.x)[np.array(profile.values) == 0].max() == pytest.approx(x[x <= 0.2].max())
    listed = case_data(wall={"type": "heat_flux", "heat_flux": {"x": x, "values": flux}})
    assert case_id(load_study(listed, {"pipe.length": 1}).cases[0]) == case_id(study.cases[0])


@given(st.lists(st.floats(-1, 1), min_size=2, max_size=60), st.floats(1e-3, 1))
def test_thinning_keeps_its_tolerance(load, tolerance):
    x, load = np.arange(len(load), dtype=float), np.array(load)
    kept = rows_to_keep(x, load, tolerance)
    assert np.abs(np.interp(x, x[kept], load[kept]) - load).max() <= tolerance


def test_a_lab_workbook():
    book = openpyxl.Workbook()
    for row in [["phi (%)", "Re", "Nu"], [0.5, "1\xa0250,25", 5], [None, 1500, 6], [1, "=B3*2", "=C3*2"], [2, 900, 7]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active["A2"].number_format = "0.0_%"
    book.active["A5"] = 0.02
    book.active["A5"].number_format = "0.0%"
    book.save("book.xlsx")
    table, remarks = nusselt_table("book.xlsx")
    assert table["volume_fraction"].tolist() == [0.005, 0.005, 0.02]
    assert table["reynolds"].tolist() == [1250.25, 1500, 900]
    assert "Formulas have no stored value in row 4" in remarks


def test_no_row_vanishes():
    table, remarks = nusselt_table(saved("Run,Re,Nu\n#1,700,5\n2,n/a,n/a\n# bad,800,6\nMean,750,5\n5,900,7\n"))
    assert table["row"].tolist() == [2, 6]
    assert all(f"row {number}." in remarks for number in (3, 4, 5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Re,Nu,note\n700,5,"odd\n800,6,\n900,7,\n', "never closed"),
        ("Re,Nu\n700,5\nNu,Re,Pr\n6,800,7\n", "its tables hold different quantities"),
        ("Durchsatz,Wert\n700,5\n", 'Headings found: "Durchsatz", "Wert". Wanted: nusselt, reynolds'),
    ],
)
def test_what_would_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        nusselt_table(saved(text))


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1251", "Теплообмен в трубе"),
        ("cp1251", "Опыт 3"),
        ("gbk", "纳米流体换热实验"),
        ("cp949", "나노유체 열전달 실험"),
        ("cp932", "ナノ流体の熱伝達実験表"),
        ("cp1252", "Wärmeübergang, Größe 5 µm"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*does not state its encoding")
def test_titles_in_code_pages(encoding, title):
    name = saved(f'title = "{title}"\n' + (INPUTS / "near-miss/case.toml").read_text(), encoding, "case.toml")
    assert nanopipe.load(name).to_dict()["title"] == title
    assert bool(load_study(name).remarks) == (encoding != "cp1252")
