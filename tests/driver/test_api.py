"""The Python API, and the promise that stored results keep opening."""

import json
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

import nanopipe
from helpers import BIN, ROOT, case_data, read_csv, run
from references import DEVELOPING, STATIONS

FORMAT_1 = sorted(ROOT.glob("tests/data/format-1*/*"))


def test_from_a_dictionary_to_pandas(tmp_path, capsys):
    study = nanopipe.load(case_data(), {"inlet.reynolds": np.array([700, 2050]), "output.x_over_d": tuple(STATIONS)})
    assert (len(study), study.cases["inlet.reynolds"].tolist()) == (2, [700, 2050])
    results = nanopipe.run(nanopipe.load(study.to_dict()), tmp_path, report=False, quiet=True)
    assert capsys.readouterr() == ("", "")
    local = pd.DataFrame(results.local).merge(pd.DataFrame(results.summary)[["case", "status"]])
    assert local.nusselt.tolist() == pytest.approx(DEVELOPING[700] + DEVELOPING[2050], rel=2e-3)
    assert nanopipe.fit(results) == nanopipe.fit(tmp_path)
    assert json.loads(json.dumps(nanopipe.fit(results))) == json.loads((tmp_path / "fit.json").read_text())
    ranking = pd.DataFrame(nanopipe.validate(results, formulas="Nu = 6")).set_index("name")
    assert ranking.worst_deviation["shah-apparent-f"] < 0.024
    assert ranking.points["Nu = 6"] == 2


def test_errors_are_exceptions_and_ranges_are_warnings(tmp_path):
    with pytest.raises(nanopipe.InputError, match=r"pipe\.length"):
        nanopipe.load("davarnejad", {"pipe.length": "1 kg"})
    with pytest.raises(nanopipe.NanopipeError, match="not a result folder"):
        nanopipe.open_results(tmp_path)
    with pytest.warns(UserWarning, match="outside the range"):
        assert nanopipe.correlation("hagen-poiseuille", reynolds=6400) == 0.01


def test_every_public_name_exists():
    assert all(getattr(nanopipe, name) for name in nanopipe.__all__)


SCRIPT = """
import os, nanopipe

@nanopipe.property_model("viscosity", "doubled", source="this test")
def doubled(mix):
    return 2

try:
    nanopipe.run("no-such-study", "out")
except nanopipe.InputError:
    study = nanopipe.load("parise", {"fluid.viscosity_model": "doubled", "fluid.volume_fraction": [0, 0.01]})
    drops = nanopipe.run(study, "out", report=False, quiet=True).summary["pressure_drop_Pa"]
    os.write(1, f"{drops[1] / drops[0]:.6f}\\n".encode())
"""


def test_a_script_with_its_own_model_under_mpirun(tmp_path):
    result = run([BIN / "mpirun", "-n", 2, sys.executable, "-c", SCRIPT], cwd=tmp_path)
    assert result.stdout.split() == ["2.000000"] * 2, result.stderr
    assert nanopipe.open_results(tmp_path / "out").summary["status"].tolist() == ["ok", "ok"]  # without the model


def test_it_runs_off_the_main_thread_as_notebook_servers_may_call_it(tmp_path):
    code = "import nanopipe, threading; threading.Thread(None, lambda: nanopipe.run({}, 'out', report=False)).start()"
    assert "How far to trust it" in run([sys.executable, "-c", code.format(case_data())], cwd=tmp_path).stdout


@pytest.mark.parametrize("study", FORMAT_1, ids=lambda path: path.name)
def test_a_folder_of_format_1_opens_whole(cli, tmp_path, study):
    """The fixtures are never regenerated: they stand for folders that users hold."""
    results = nanopipe.open_results(study)
    assert not any("damaged" in text or "no result" in text for text in results.warnings)
    for name, table in (("summary.csv", results.summary), ("local.csv", results.local)):
        for key, stored in read_csv(study / name).items():
            if key.startswith(("largest_assumption", "no_cross_flow_effect", "no_viscous_heating_effect")):
                assert len(table[key]) == len(stored)  # these estimates were corrected, so their values differ
            elif table[key].dtype == object:
                assert [text for text in table[key] if text] == [
                    text for text in stored if isinstance(text, str) and text
                ]
            else:
                assert table[key] == pytest.approx(stored, rel=1e-9, abs=1e-12, nan_ok=True)
    assert len(nanopipe.load(study / "resolved-case.toml")) == len(results.summary["case"])
    shutil.copytree(study, tmp_path / "copy")
    assert [cli(command, "copy").status for command in ("status", "fit")] == [0, 0]
    if (study / "measured_points.csv").exists():
        stored, renewed = (read_csv(folder / "measured_points.csv") for folder in (study, tmp_path / "copy"))
        for key in ("measured", "simulated"):
            assert renewed[key] == pytest.approx(stored[key], rel=1e-9)
