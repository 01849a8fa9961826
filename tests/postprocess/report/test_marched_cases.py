"""The report of cases that are marched on the cross-section, and their fields in three dimensions."""

import html
import math
import re

import numpy as np
import pytest

import nanopipe
from nanopipe.cases.solution.profiles import Fields
from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.report.drawing.maps import temperature_map
from nanopipe.postprocess.report.drawing.sections import layers_of, sections_along, wall_temperatures
from nanopipe.postprocess.report.wording.labels import describe, span, value_text
from nanopipe.postprocess.report.wording.model import model_statements
from nanopipe.running.outputs import open_results
from nanopipe.store.folder import Store
from nanopipe.store.vtu import read_fields, write_fields

BORE, LENGTH, GLASS, TAPE = 0.008, 0.2, 0.001, 0.0008
TUBE = {
    "pipe": {"diameter": BORE, "length": LENGTH},
    "fluid": {"particle": "Al2O3"},
    "inlet": {"temperature": "50 degC", "reynolds": 300, "profile": "developed"},
    "wall": {"type": "heat_flux", "heat_flux": -2000},
    "mesh": {"refinement": 0.6},
    "output": {"error_estimate": False},
}
COOLED_GLASS = {"flow.buoyancy": True, "pipe.material": "glass", "pipe.wall_thickness": GLASS}
HEATED_BELOW = {"angle": ["0 deg", "180 deg"], "values": [1, 0]}


def solved(folder, overrides, report=False):
    nanopipe.run(nanopipe.load(TUBE, overrides), folder, report=report, quiet=True)
    return Store(folder)


def last_case(store):
    case_id = open_results(store).solved["case"][-1]
    record = store.read(case_id)
    return record.case, record.solution, store.read_fields(case_id)


@pytest.fixture(scope="module")
def glass(tmp_path_factory):
    sweep = {"sweep": {"fluid.volume_fraction": [0, 0.01]}}
    return solved(tmp_path_factory.mktemp("glass"), COOLED_GLASS | sweep, report=True)


@pytest.fixture(scope="module")
def tape(tmp_path_factory):
    overrides = {"pipe.tape": {"twist_ratio": 6, "thickness": TAPE}, "fluid.volume_fraction": 0.01}
    return solved(tmp_path_factory.mktemp("tape"), overrides)


def test_the_report_shows_the_nanofluid_and_says_what_buoyancy_does(glass, tmp_path):
    page = html.unescape((glass.path / "report.html").read_text())
    for name in ("cross_section", "wall_temperatures", "nusselt_buoyancy"):
        assert (glass.path / f"figures/{name}.pdf").exists()
    assert "sections of the tube (φ = 1 %)" in page
    assert "steady and axisymmetric" not in page

    forced = solved(tmp_path, COOLED_GLASS | {"flow.buoyancy": False, "fluid.volume_fraction": 0.01})
    ratio = open_results(glass).solved["nusselt_mean"][-1] / open_results(forced).solved["nusselt_mean"][0]
    stated = re.findall(r"the mean Nu by (\S+) % and Nu at the outlet", page)[-1]
    assert float(stated) == pytest.approx(100 * (ratio - 1), rel=0.05)


def test_cooled_fluid_sinks_along_the_wall_and_gathers_at_the_bottom(glass):
    case, solution, fields = last_case(glass)
    outlet = layers_of(fields, BORE)[-1]
    assert outlet.x == pytest.approx(LENGTH / BORE)
    assert outlet.up[np.argmin(outlet.celsius)] == pytest.approx(-0.5 - GLASS / BORE)
    # Sinking along the right wall is clockwise, which the caption promises to the solid lines of positive levels.
    assert outlet.side[np.argmax(outlet.stream_function)] > 0

    curves = curves_of(wall_temperatures(case, solution, fields, ""))
    assert curves["bulk"] > curves["wall, hottest (top)"] > curves["wall, mean"] > curves["wall, coldest (bottom)"]
    assert "wall, hottest" in curves_of(wall_temperatures(case, solution, None, ""))


def curves_of(plot):
    return {line.get_label(): line.get_ydata()[-1] for line in plot.figure.axes[0].lines}


def test_a_tube_heated_from_below_is_hottest_at_the_bottom_and_has_no_streamlines(tmp_path):
    overrides = {"wall.around": HEATED_BELOW, "wall.heat_flux": 2000, "fluid.volume_fraction": 0.01}
    case, solution, fields = last_case(solved(tmp_path, overrides))
    curves = curves_of(wall_temperatures(case, solution, fields, ""))
    assert {"wall, hottest (bottom)", "wall, coldest (top)"} <= set(curves)
    assert "streamlines" not in sections_along(case, fields, "").caption


def test_the_tape_is_drawn_in_the_gap_that_the_mesh_leaves(tape):
    case, _, fields = last_case(tape)
    panels = sections_along(case, fields, "").figure.axes
    for axes, layer in zip(panels, layers_of(fields, BORE), strict=False):
        to_unit_square = axes.patches[-1].get_patch_transform().inverted()
        across = to_unit_square.transform(np.column_stack([layer.side, layer.up]))[:, 0]
        assert np.abs(across - 0.5).min() == pytest.approx(0.5, abs=1e-6)


def bricks_of(store):
    import pyvista

    grid = pyvista.read(next((store.path / "fields").glob("*.vtu")))
    volumes = grid.compute_cell_sizes(length=False, area=False)["Volume"]
    assert set(grid.celltypes) == {pyvista.CellType.HEXAHEDRON}
    assert volumes.min() > 0
    return grid.points, volumes


def test_vtk_finds_the_volume_of_the_prism_within_the_tube(glass):
    points, volumes = bricks_of(glass)
    radius = BORE / 2 + GLASS
    rim = points[np.isclose(np.hypot(points[:, 1], points[:, 2]), radius)]
    angles = np.sort(np.arctan2(rim[:, 2], rim[:, 1]))
    polygon = radius**2 / 2 * np.sin(np.diff(angles, append=angles[0] + 2 * math.pi)).sum()
    assert volumes.sum() == pytest.approx(polygon * LENGTH, rel=1e-6)
    assert polygon > 0.97 * math.pi * radius**2  # of 16 sides or more


def test_vtk_finds_the_volume_beside_a_twisted_tape(tape):
    """Straight edges cut off some of the circle, and more of it where the layers turn against each other."""
    _, volumes = bricks_of(tape)
    assert volumes.sum() == pytest.approx((math.pi * BORE**2 / 4 - TAPE * BORE) * LENGTH, rel=0.04)


def test_the_flat_section_of_an_older_folder_is_still_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr("nanopipe.postprocess.report.drawing.maps.render", lambda *arguments: None)
    points = 1e-3 * np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1], [1, 1]])
    values = {
        "temperature_K": 300 + 1e3 * points[:, 0],
        "velocity_m_s": np.ones((9, 3)),
        "stream_function_m2_s": 1e-6 * np.eye(9)[8],
    }
    write_fields(Fields(points, np.arange(9)[None], values), tmp_path / "old.vtu")
    plot = temperature_map(read_fields(tmp_path / "old.vtu"), "")
    assert (plot.name, "at the outlet" in plot.caption) == ("cross_section", True)


@pytest.mark.parametrize(
    ("overrides", "said", "not_said"),
    [
        ({}, ["axisymmetric", "without buoyancy"], ["parabolic"]),
        (
            {"flow.buoyancy": True},
            ["parabolic", "Boussinesq", "horizontal", "one temperature"],
            ["axisymmetric", "without"],
        ),
        ({"flow.buoyancy": True, "fluid.temperature": "local"}, ["density at the local"], ["Boussinesq"]),
        ({"pipe.inclination": "-30 deg"}, ["inclined", "downward", "with buoyancy"], ["horizontal"]),
        ({"flow.buoyancy": True, "wall.uniform_around": "flux"}, ["same all around"], ["one temperature"]),
        ({"wall.around": HEATED_BELOW}, ["varies around", "without buoyancy"], ["axisymmetric", "same all around"]),
    ],
)
def test_the_statement_of_the_model(overrides, said, not_said):
    case = load_study(TUBE, overrides | {"fluid.volume_fraction": 0.01}).cases[0]
    text = " ".join(model_statements(case))
    assert [words for words in said if words not in text] == []
    assert [words for words in not_said if words in text] == []


def test_swept_values_are_labelled_in_degrees_and_words():
    row = {"pipe.inclination": math.pi / 6, "flow.buoyancy": False}
    assert describe(row, row) == "inclination = 30°, buoyancy = off"
    below = {"angle": [0, math.pi], "values": [1, 0]}
    assert value_text("wall.around", below) == "0 to 2 times its mean (peak at the bottom)"


def test_large_quantities_have_no_exponent():
    assert span([983.44, 4690.2], "W/m²") == "983.4 to 4,690 W/m²"
    assert value_text("wall.heat_flux", 2.5e5) == "250,000 W/m²"
