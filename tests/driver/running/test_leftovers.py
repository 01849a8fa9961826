"""What a result folder must not keep: an earlier study's figures and tables, and the paths of the user's tables."""

import shutil

import nanopipe
from helpers import ROOT
from nanopipe.postprocess.report.drawing.document import TableBlock, write_document

CASE = """
pipe = {{ diameter = "4 mm", length = "0.4 m" }}
fluid = {{ particle = "TiO2", conductivity = {{ file = "{folder}/k.csv" }} }}
wall = {{ type = "heat_flux" }}
runs = {{ file = "{folder}/log.csv" }}
mesh = {{ refinement = 0.5 }}
output = {{ fields = "none", formula = "Nu = a*Re^0.4" }}
"""
LOG = """date,phi (%),flow (l/h),power (W),T_in (°C),T_out (°C),pressure drop (Pa)
1 May,0,8,30,20,23.2,150
1 May,1,12,30,20,22.2,240
2 May,1,16,30,20,21.6,330
"""
NARROWER = """
pipe = { diameter = "4 mm", length = "0.4 m" }
inlet = { temperature = "20 degC", reynolds = 700 }
wall = { type = "heat_flux", heat_flux = "2 kW/m^2" }
mesh = { refinement = 0.5 }
output = { fields = "none", error_estimate = false }
"""


def saved(folder):
    patterns = "figures/*", "tables/*", "*.csv"
    return {str(path.relative_to(folder)) for pattern in patterns for path in folder.glob(pattern)}


def test_a_folder_holds_no_path_of_a_table_and_nothing_of_an_earlier_study(cli, tmp_path):
    private = tmp_path / "my private folder"
    private.mkdir()
    (private / "log.csv").write_text(LOG, encoding="cp1252")
    (private / "k.csv").write_text("date,phi (vol%),k ratio\n1 May,0.5,1.02\n1 May,2,1.07\n")
    (private / "case.toml").write_text(CASE.format(folder=private))
    assert cli("run", private / "case.toml", "--out", "out").status == 0
    out = tmp_path / "out"
    assert [path.name for path in out.rglob("*.*") if b"private" in path.read_bytes()] == []
    assert all(name in (out / "plan.json").read_text() for name in ("log.csv: ", "k.csv: "))
    assert "0 to solve" in cli("run", private / "case.toml", "--out", "out", "--no-report").err

    first = saved(out)
    assert first > {"figures/h_enhancement.pdf", "figures/parity_own.png", "tables/deviations.tex"}
    shutil.copy(out / "figures/pressure_drop.png", out / "figures/for_my_thesis.png")
    for name in ("figures/pressure_drop.pdf", "figures/sketch.png", "tables/particle_ranking.csv"):
        (out / name).write_text("my own")
    own = saved(out) - first | {"figures/pressure_drop.pdf"}
    (tmp_path / "narrower.toml").write_text(NARROWER)
    assert [cli("run", "narrower.toml", "--out", name, "--overwrite").status for name in ("out", "fresh")] == [0, 0]
    assert saved(out) == saved(tmp_path / "fresh") | own


def test_a_users_own_measured_points_stay(tmp_path):
    shutil.copytree(ROOT / "tests/data/format-1/plain", tmp_path / "out")
    own = tmp_path / "out/measured_points.csv"
    own.write_text("Re,Nu\n700,5\n")
    nanopipe.run(nanopipe.load(tmp_path / "out/resolved-case.toml"), tmp_path / "out", report=False, quiet=True)
    assert own.read_text() == "Re,Nu\n700,5\n"


def test_a_table_that_loses_its_rows_is_removed(tmp_path):
    for rows, count in (([{"φ (%)": 1, "h, mean": 2}], 2), ([], 0)):
        write_document(tmp_path / "page.html", "", {"Tables": [TableBlock("own", "", rows)]}, optional=["own"])
        assert len(list((tmp_path / "tables").iterdir())) == count


def test_a_fit_to_a_table_holds_no_path(cli, tmp_path):
    table = tmp_path / "private/nu.csv"
    table.parent.mkdir()
    table.write_text("date,Re,x/D,Nu\n" + "".join(f"1 May,{500 * n},{n % 3 + 1},{4 + n}\n" for n in range(1, 8)))
    assert cli("fit", table, "--formula", "Nu = a*Re^b", "--out", "out").status == 0
    assert "nu.csv holds local values" in (tmp_path / "out/fit.json").read_text()
    assert [path.name for path in (tmp_path / "out").glob("fit.*") if b"private" in path.read_bytes()] == []


def test_a_rerun_says_that_a_validation_is_of_the_earlier_sweep(cli, tmp_path):
    shutil.copytree(ROOT / "tests/data/format-1/plain", tmp_path / "out")
    assert cli("validate", "out", "--no-report").status == 0
    for words, is_said in (([], False), (["--set", "sweep.inlet.reynolds=[700, 900]"], True)):
        result = cli("run", "out/resolved-case.toml", "--out", "out", "--dry-run", *words)
        assert ("of the earlier sweep" in result.out + result.err) == is_said
