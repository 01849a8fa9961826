"""Tables are read as their owners mean them, or refused with the cause. Each is made from known values."""
# ruff: noqa: RUF001

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import INPUTS, case_data, read_csv
from nanopipe.cases.errors import InputError
from nanopipe.cases.logs.columns import READING_COLUMNS
from nanopipe.cases.studies.study import load_study
from nanopipe.cases.tables.measured import open_table
from nanopipe.cases.tables.options import ReadOptions

TABLES = INPUTS / "tables"
ALUMINA = {"fluid.particle": "Al2O3", "fluid.volume_fraction": "2 %"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, encoding="utf-8"):
    Path("table.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return "table.csv"


def ratios(text, encoding="utf-8", **beside):
    """The conductivity's ratios by per cent, and the remarks."""
    study = load_study(case_data(), ALUMINA | {"fluid.conductivity": {"file": saved(text, encoding), **beside}})
    table = study.cases[0].fluid.conductivity
    pairs = {
        (round(100 * phi, 6), ratio) for phi, ratio in zip(table.volume_fraction, table.ratios, strict=True) if phi
    }
    return sorted(pairs), " ".join(study.remarks)


def power_law(text, encoding="utf-8", **beside):
    rheology = {"model": "power-law", "file": saved(text, encoding), **beside}
    fitted = load_study(case_data(100), ALUMINA | {"fluid.rheology": rheology}).cases[0].fluid.rheology
    return fitted.consistency, fitted.index


def curve(row, consistency=0.05, decimal="."):
    """Rows of a flow curve with n = 0.7. `row` may hold {i}, {rate}, {stress} in Pa and {cp}."""
    lines = []
    for i, rate in enumerate([1, 10, 100, 1000], 1):
        stress = consistency * rate**0.7
        numbers = {"stress": f"{stress:.6g}", "cp": f"{1000 * stress / rate:.6g}"}
        lines.append(row.format(i=i, rate=rate, **{key: text.replace(".", decimal) for key, text in numbers.items()}))
    return "\n".join(lines) + "\n"


def log(text, encoding="utf-8", **options):
    table = open_table(Path(saved(text, encoding)), READING_COLUMNS, ReadOptions(**options))
    table.check({"T_in (degC)": ["inlet_temperature"], "T_out (degC)": ["outlet_temperature"]})
    return table


@pytest.mark.parametrize(("name", "ratio"), [("two-particles", 1.06), ("large-fraction", 1.17)])
def test_the_ratio_at_the_cases_concentration(name, ratio):
    fluid = load_study(TABLES / name / "case.toml").cases[0].fluid
    by_fraction = dict(zip(fluid.conductivity.volume_fraction, fluid.conductivity.ratios, strict=True))
    assert by_fraction[fluid.volume_fraction] == ratio
    assert len(set(fluid.conductivity.ratios)) == len(by_fraction)


@pytest.mark.parametrize(
    ("name", "constants"),
    [("rheometer-steps", (0.05, 0.7)), ("second-table", (0.02, 0.8)), ("rheometer-preamble", (0.05, 0.7))],
)
def test_only_the_flow_curve_is_fitted(name, constants):
    rheology = load_study(TABLES / name / "case.toml").cases[0].fluid.rheology
    assert (rheology.consistency, rheology.index) == pytest.approx(constants, rel=1e-4)


def test_a_table_of_another_particle_is_refused_under_its_common_name_too(tmp_path):
    (tmp_path / "k.csv").write_text("particle,phi (%),k_ratio\ntitania,1,1.03\ntitania,2,1.06\n")
    with pytest.raises(InputError, match="holds TiO2, but the case's particle is Al2O3"):
        load_study(TABLES / "two-particles/case.toml", {"fluid.conductivity.file": str(tmp_path / "k.csv")})


def test_a_unit_in_comsols_preamble():
    case = TABLES / "unit-in-preamble/case.toml"
    assert load_study(case).cases == load_study(case, {"wall.temperature.file": str(case.with_name("plain.csv"))}).cases


def test_a_greek_heading_and_an_uncalculated_workbook(cli):
    cli("reduce", TABLES / "greek-heading/case.toml", TABLES / "greek-heading/log.csv", "--out", "out")
    assert read_csv("out/reduced.csv")["nusselt"][-1] == pytest.approx(9.73, abs=0.005)
    result = cli("reduce", TABLES / "uncalculated/case.toml", TABLES / "uncalculated/log.xlsx", "--out", "other")
    assert result.status != 0
    assert "Open the workbook in Excel or LibreOffice, and save it again" in result.err


PROPERTY_TABLES = {
    "German particles": ("Partikel;φ (%);k_ratio\nCuO;1;1,09\nAl2O3;1;1,03\nCuO;2;1,18\nAl2O3;2;1,06\n", "utf-16"),
    "Chinese, named once": ("颗粒,phi (%),k_ratio\n水,0,1\nCuO,1,1.09\n,2,1.18\nAl2O3,1,1.03\n,2,1.06\n", "gbk"),
    "titles": (
        "Al₂O₃/eau\nphi (%)\tk_ratio\n1\t1.03\n2\t1.06\n\nCuO/eau\nphi (%)\tk_ratio\n1\t1.09\n2\t1.18\n",
        "utf-8",
    ),
    "subtitles": ("phi (%),k_ratio\nÓxido CuO,\n1,1.09\n2,1.18\nAlúmina Al2O3,\n1,1.03\n2,1.06\n", "cp1252"),
    "wide": ("k ratio\nT (C),Al2O3 1 %,Al2O3 2 %,CuO 1 %,CuO 2 %\n20,1.03,1.06,1.09,1.18\n", "utf-8"),
    "wide and long": ("k ratio\nЧастицы;T (C);1 %;2 %\nAl2O3;20;1,03;1,06\nCuO;20;1,09;1,18\n", "cp1251"),
    "wide, in two tables": (
        "k ratio\nAl2O3\nT (C),1 %,2 %\n20,1.03,1.06\n\nCuO\nT (C),1 %,2 %\n20,1.09,1.18\n",
        "utf-8",
    ),
    "side by side": ("Al2O3,,CuO,\nphi (%),k_ratio,phi (%),k_ratio\n1,1.03,1,1.09\n2,1.06,2,1.18\n", "utf-8"),
    "full-width brackets": ("phi（%）,k_ratio,备注\n1,1.03,好\n2,1.06,有气泡\n", "gbk"),
    "wide, measured twice": ("k ratio\nT (C),1 %,1 %,2 %\n20,1.03,1.03,1.06\n", "utf-8"),
    "samples that only count": ("Numune,phi (%),k_ratio\nsu,0,1\nA,1,1.03\nA,1,1.03\nB,2,1.06\nB,2,1.06\n", "cp1254"),
    "Greek symbols": ("φ (%);δείγμα;k_ratio\n1;x;1,03\n2;x;1,06\n", "cp1253"),
    "φ in GBK": ("φ(%),T(℃),k_ratio\n1,25,1.03\n2,25,1.06\n", "gbk"),
    "φ in CP932": ("k_ratio\tφ [%]\n1.03\t1\n1.06\t2\n", "cp932"),
}


@pytest.mark.parametrize("name", PROPERTY_TABLES)
def test_property_tables_give_the_cases_particle(name):
    assert ratios(*PROPERTY_TABLES[name])[0] == [(1, 1.03), (2, 1.06)]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Fluide", "eau", "glycol"),
        ("d_p (nm)", 20, 50),
        ("pH", 4, 9),
        ("Charge", 1, 2),
        ("Glykol (%)", 20, 40),
        ("Su:EG", "60:40", "40:60"),
        ("Stoff", "Ti2O3", "Ti3O5"),
    ],
)
def test_a_column_that_tells_rows_apart_asks_for_a_choice(heading, first, second):
    text = f"{heading},phi (%),k_ratio\n{first},1,1.03\n{first},2,1.06\n{second},1,1.05\n{second},2,1.1\n"
    with pytest.raises(InputError, match=rf"data sets \({first}, {second}\), told apart by.*ignore=.*data_set ="):
        ratios(text)
    assert ratios(text, data_set=first)[0] == [(1, 1.03), (2, 1.06)]
    assert len(ratios(text, columns={"ignore": heading})[0]) == len(ratios(text, data_set="all")[0]) == 4


def test_readings_that_disagree_under_the_same_conditions():
    rows = "phi (%),k_ratio,sample\n2,1.06,A\n2,1.18,B\n"
    with pytest.raises(InputError, match=r"data sets \(A, B\)"):
        ratios(rows)
    assert "differ by over 5 %, and are averaged: row 2, 3." in ratios(rows, columns={"ignore": "sample"})[1]


def test_a_table_of_another_particle_is_refused():
    text = "Material,phi (%),k_ratio\nCuO,1,1.09\nCuO,2,1.18\n"
    with pytest.raises(InputError, match="holds CuO, but the case's particle is Al2O3"):
        ratios(text)
    assert ratios(text, data_set="all")[0] == [(1, 1.09), (2, 1.18)]


@pytest.mark.parametrize(
    ("text", "encoding", "row"),
    [
        ("phi (%),k_ratio\n1,1.03\nn/a,1.5\n2,1.06\n", "utf-8", 3),
        ("Wärmeleitfähigkeit\nphi (%);T (°C);k_ratio\n;20;1,5\n1;20;1,03\n2;20;1,06\n", "cp1252", 3),
        ("Опыт\nphi (%)\tk ratio at 20 °C\n1\t1.03\n2\t1.06\n—\t1.5\n", "cp1251", 5),
        ("phi (%),k_ratio\n1,1.03\n-2,1.5\n2,1.06\n", "utf-8", 3),
        ("phi (%),k_ratio\n1,1.03\n3,-1.09\n2,1.06\n", "utf-8", 3),
    ],
)
def test_an_empty_or_impossible_cell_costs_only_its_row(text, encoding, row):
    found, remarks = ratios(text, encoding)
    assert found == [(1, 1.03), (2, 1.06)]
    assert f": row {row}." in remarks


@pytest.mark.parametrize(
    ("text", "beside"),
    [
        ("φ [-];k_ratio\n0,02;1,06\n0,15;1,4\n", {}),
        ("phi\tk_ratio\n[-]\t[-]\n0.02\t1.06\n0.15\t1.4\n", {}),
        ("Fracción,k_ratio\n0.02,1.06\n0.15,1.4\n", {"columns": {"phi": "Fracción (-)"}}),
    ],
)
def test_a_large_fraction_that_says_so(text, beside):
    assert ratios(text, **beside)[0] == [(2, 1.06), (15, 1.4)]


@pytest.mark.parametrize(
    ("heading", "value", "advice"),
    [("phi", 0.15, r'"phi \(%\)", and otherwise "phi \(-\)"'), ("phi (-)", 2, r'"phi \(%\)"\.')],
)
def test_a_fraction_that_may_be_a_percentage(heading, value, advice):
    with pytest.raises(InputError, match=advice):
        ratios(f"{heading},k_ratio\n0.02,1.06\n{value},1.4\n")


RATE_AND_STRESS = "Shear rate (1/s),Shear stress (Pa)\n"
GERMAN = {"columns": {"shear_rate": "Scherrate", "stress": "Schubspannung"}}
SETTINGS = "".join(f"参数{number},开\n" for number in range(150))
EXPORTS = {
    "numbered steps": (
        "Abschnitt;Scherrate [1/s];Schubspannung [Pa]\n1;499,8;9\n1;500,1;8\n1;500;7\n"
        + curve("2;{rate};{stress}", decimal=","),
        "cp1252",
        GERMAN,
    ),
    "named steps, with a rest": (
        "Étape\tγ̇ (1/s)\tη (mPa·s)\nprécisaillement\t200\t30\nrepos\t0\t0\n" + curve("rampe\t{rate}\t{cp}"),
        "utf-16",
        {},
    ),
    "intervals under the same headings": (
        f"Интервал: 1\n{RATE_AND_STRESS}50,2\n50,1.9\n\nИнтервал: 2\n{RATE_AND_STRESS}" + curve("{rate},{stress}"),
        "cp1251",
        {},
    ),
    "one rate in each step": (
        "Step," + RATE_AND_STRESS + curve("{i},{rate},{stress}\n{i},{rate},{stress}"),
        "utf-8",
        {},
    ),
    "an oscillation first": (
        "Frekans taraması\nFrekans (rad/s),G' (Pa),Stress (Pa)\n1,3,0.1\n10,9,0.5\nAkış eğrisi\n"
        + RATE_AND_STRESS
        + curve("{rate},{stress}"),
        "cp1254",
        {},
    ),
    "results after it, without a gap": (
        RATE_AND_STRESS + curve("{rate},{stress}") + "Límite (Pa),Índice\n0.3,0.7\n",
        "cp1252",
        {},
    ),
    "between spaces": (
        "rate(1/s) stress(Pa)\n" + curve("{rate} {stress}") + "\nZeit(s) Nachgiebigkeit(1/Pa)\n5 3\n50 4\n",
        "utf-8",
        {},
    ),
    "long settings": (SETTINGS + RATE_AND_STRESS + curve("{rate},{stress}"), "gbk", {}),
    "numbers in the settings": (
        "Spalt;0,5;mm\nRadius;25;mm\n" * 80
        + "Scherrate;Schubspannung\n1/s;Pa\n"
        + curve("{rate};{stress}", decimal=","),
        "cp1252",
        GERMAN,
    ),
    "long comments": ("# réglage\n" * 300 + "# rate(1/s) viscosity(cP)\n" + curve("{rate} {cp}"), "utf-8", {}),
    "a viscometer's further channels": (
        "Point,Viscosity (cP),Speed (RPM),Torque (%),Shear Rate (1/s),Temperature (°C),Bath (°C),Time,Spindle,Status\n"
        + curve("{i},{cp},{rate},{i}0.5,{rate},25.{i},25,00:0{i}:30,SC4-18,Dy_auto"),
        "utf-8",
        {},
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_rheometers_exports(name):
    text, encoding, beside = EXPORTS[name]
    assert power_law(text, encoding, **beside) == pytest.approx((0.05, 0.7), rel=1e-4)


def test_two_flow_curves_are_not_averaged():
    text = "".join(
        f"Probe {name}, 12.03.2024\n{RATE_AND_STRESS}{curve('{rate},{stress}', consistency)}\n"
        for name, consistency in (("frisch", 0.05), ("gealtert", 0.08))
    )
    with pytest.raises(InputError, match=r"several data sets \(Probe frisch, Probe gealtert\)"):
        power_law(text)
    assert power_law(text, data_set="gealtert") == pytest.approx((0.08, 0.7), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Längeneinheit: mm\nTemperatureinheit: °C\nx;T\n0;30\n30;50\n", "cp1252"),
        ("% Length unit: cm\n% x y z T (degC)\n0 0 0.3 30\n3 0 0.3 50\n", "utf-8"),
        ("# 长度单位：mm\nx,T (K)\n0,303.15\n30,323.15\n", "gbk"),
        ("Unité de longueur,µm\nposition,T (°C)\n0,30\n30000,50\n", "utf-8"),
    ],
)
def test_units_above_a_wall_table(text, encoding):
    wall = {"type": "temperature", "temperature": {"file": saved(text, encoding)}}
    profile = load_study(case_data(wall=wall), {"pipe.length": 0.03}).cases[0].wall.temperature
    assert (*profile.x, *profile.values) == pytest.approx((0, 0.03, 303.15, 323.15))


LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n\nChannels\t3\t\t\t\n"
    "Samples\t2\t2\t2\t\nDate\t2024/03/01\t2024/03/01\t2024/03/01\t\nY_Unit_Label\t{}\tDeg F\tg/s\t\n"
    "X_Dimension\tTime\tTime\tTime\t\nX0\t0.0E+0\t0.0E+0\t0.0E+0\t\nDelta_X\t1.0\t1.0\t1.0\t\n***End_of_Header***\t\t\t\t\n"
    "X_Value\tT_in\tT_out\tflow\tComment\n0.0\t20\t86\t5\n1.0\t20\t86\t5\n"
)


def test_labviews_row_of_units():
    columns = log(LABVIEW.format("Deg C")).columns
    found = [columns[name][0] for name in ("inlet_temperature", "outlet_temperature", "mass_flow")]
    assert found == pytest.approx([293.15, 303.15, 0.005])
    with pytest.raises(InputError, match='"Volts" is not a unit of temperature'):
        log(LABVIEW.format("Volts"))


@pytest.mark.parametrize(
    ("heading", "name", "encoding"),
    [("Gehalt (%)", "phi", "cp1252"), ("Güç [W]", "power", "cp1254"), ("Расход, l/h", "flow", "cp1251")],
)
def test_an_unknown_column_with_the_unit_of_a_missing_condition(heading, name, encoding):
    text = f"T_in (C);T_out (C);{heading}\n20;30;2\n"
    with pytest.raises(InputError, match=r"by its unit could change the result.*--column ignore="):
        log(text, encoding)
    assert len(log(text, encoding, columns=((name, "3"),)).columns) == 3
    assert len(log(text, encoding, columns=(("ignore", "3"),)).columns) == 2


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 2**32 - 1), st.integers(2, 300))
def test_a_loggers_further_channels_pass(seed, count):
    random = np.random.default_rng(seed)
    lines = ["Scan,Zeitstempel,Versuch,T_in (C),T_out (C),Tank (C),p1 (bar),Batt (V),RH (%),Alarm 101,Bemerkung"]
    for row in range(count):
        inlet, outlet, tank, pressure, battery, humidity = random.normal([20, 30, 19, 1.5, 12, 40], 0.05).round(1)
        note = random.choice(["", "", "Luftblase", "neu gefüllt"])
        when = f"01.03.2024 10:{row // 60:02}:{row % 60:02}"
        lines.append(f"{row},{when},V{row},{inlet},{outlet},{tank},{pressure},{battery},{humidity},{row % 2},{note}")
    assert len(log("\n".join(lines)).rows) == count


def test_a_logger_that_starts_again_loses_no_row():
    part = "Started 01.03.2024 1{}:00\nT_in,T_out\nC,C\n20,30\n21,31\n"
    assert log("Rig B\n" + part.format(0) + part.format(4) + "T_in,T_out\n22,32\n").rows == [5, 6, 10, 11, 13]


def test_a_row_of_words_or_with_gaps_ends_no_table():
    assert log("T_in (C),T_out (C)\n20,30\nOPEN,OVER\n21,31\n,32\nT_in (C),T_out (C)\n22,32\n").rows == [2, 4, 5, 7]


def test_all_faults_come_in_one_message():
    with pytest.raises(InputError) as refusal:
        log("Art,T_in,Tw1 (C),Anteil (%)\nWasser,20,4o.5,1\nSole,21,hot,1\n")
    lines = str(refusal.value).split("\n")
    causes = [
        '"Anteil (%)"',
        '"T_in": has no unit',
        'row 2 (and 1 more), column "Tw1',
        "no column for outlet",
        "Wasser, Sole",
    ]
    assert [cause in line for cause, line in zip(causes, lines, strict=True)] == [True] * 5


def workbook(formula, is_flagged=True):
    """The workbook of "uncalculated", with another cell for T_in and a second row without formulas."""
    second = "".join(f'<c r="{column}3"><v>{value}</v></c>' for column, value in zip("ABC", (10, 21, 31), strict=True))
    content = io.BytesIO()
    with zipfile.ZipFile(TABLES / "uncalculated/log.xlsx") as source, zipfile.ZipFile(content, "w") as copy:
        for name in source.namelist():
            text = source.read(name).decode().replace('<c r="B2"><f>293.15-273.15</f><v>0</v></c>', formula)
            text = text.replace("</sheetData>", f'<row r="3">{second}</row></sheetData>')
            copy.writestr(name, text if is_flagged else text.replace(' fullCalcOnLoad="1"', ""))
    return content.getvalue()


@pytest.mark.parametrize(
    ("formula", "is_flagged", "celsius"),
    [
        ('<c r="B2"><f t="array" ref="B2">SUM(A2:A3)</f><v>0</v></c>', True, np.nan),
        ('<c r="B2"><f>Messwerte!A1</f><v/></c>', False, np.nan),
        ('<c r="B2"><f>A2*2</f><v>20</v></c>', True, 20),
        ('<c r="B2"><f>A2-10</f><v>0</v></c>', False, 0),
    ],
)
def test_a_formula_counts_only_if_it_was_calculated(formula, is_flagged, celsius):
    table = log(workbook(formula, is_flagged))
    assert table.columns["inlet_temperature"] - 273.15 == pytest.approx([celsius, 21], nan_ok=True)
    assert ("no stored value in row 2" in " ".join(table.remarks)) == np.isnan(celsius)
