"""The figures of a study: what they hold, and that they leave no case out."""

import itertools
import random
import re

import numpy as np
import pytest

import nanopipe
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import styled
from nanopipe.postprocess.report.figures.arrangement import MAX_PANELS, arrange
from nanopipe.postprocess.report.figures.chart import Chart
from nanopipe.postprocess.report.figures.headline import few_curves
from nanopipe.postprocess.report.figures.laws import _mean_value

PHI, RE = "fluid.volume_fraction", "inlet.reynolds"
CASE = """
pipe = { diameter = "5 mm", length = "0.5 m" }
fluid = { particle = "Al2O3", volume_fraction = 0 }
inlet = { temperature = "20 degC", reynolds = 500, profile = "developed" }
wall = { type = "heat_flux", heat_flux = "5 kW/m^2" }
mesh = { refinement = 0.5 }
output = { error_estimate = false }
measured = { file = "h.csv" }
[sweep]
"fluid.volume_fraction" = [0, 0.02]
"inlet.reynolds" = [500, 1000]
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    (folder / "case.toml").write_text(CASE)
    (folder / "h.csv").write_text("phi (%),Re,x/D,h (W/m2K)\n2,1000,50,900\n0,600,20,1000\n")
    return nanopipe.run(folder / "case.toml", folder / "out", report=False, quiet=True)


def sweep(**axes):
    keys = [key.replace("__", ".") for key in axes]
    rows = [dict(zip(keys, values, strict=True)) for values in itertools.product(*axes.values())]
    return [row | {"case": index, "reynolds": row[RE]} for index, row in enumerate(rows)], keys


def marked(axes, marker):
    return [tuple(line.get_xydata()[0]) for line in axes.lines if line.get_marker() == marker]


def test_h_has_a_panel_for_each_reynolds_number_with_its_measurements(results):
    slow, fast = results.plot("h_local").axes
    assert (slow.get_title(), fast.get_title()) == ("Re = 500", "Re = 1000")
    assert (marked(slow, "o"), marked(fast, "o")) == ([(20, 1000)], [(50, 900)])
    assert (len(marked(slow, "+")), len(marked(fast, "+"))) == (1, 0)  # only Re 600 lies between the cases
    assert fast.lines[2].get_color() == fast.lines[1].get_color() != fast.lines[0].get_color()
    local = results.local
    at_the_outlet = (local["x_over_d"] > 99) & (local["reynolds"] == 1000)
    assert [line.get_ydata()[-1] for line in fast.lines[:2]] == pytest.approx(local["h_W_m2K"][at_the_outlet])


def test_a_requested_figure_can_be_restyled_and_saved_anywhere(results):
    figure = results.plot("h_local")
    axes = figure.axes[0]
    axes.set_xticks([10, 30])
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10", "30"]
    assert (axes.title.get_fontfamily()[0], axes.title.get_math_fontfamily()) == ("STIXGeneral", "stix")


def test_the_classical_laws_lie_on_the_classical_problem(results):
    for name in ("nusselt_reynolds", "friction_reynolds"):
        water, _, law = results.plot(name).axes[0].lines
        assert law.get_xydata() == pytest.approx(water.get_xydata(), rel=0.02)


def test_the_mean_of_a_local_law_is_leveques_in_a_short_pipe():
    inputs = {"reynolds": 2000, "prandtl": 5000, "length_over_d": 10}
    assert _mean_value("shah-local-flux", inputs) == pytest.approx(1.953 * 1e6 ** (1 / 3), rel=0.01)


def test_only_figures_with_something_to_say_are_offered(results):
    assert {"pec", "h_enhancement", "radial_profiles"} <= set(results.figures)
    assert {"tape_gain", "particle_ranking", "fluid_properties", "cross_section"}.isdisjoint(results.figures)
    with pytest.raises(nanopipe.InputError, match=r'no figure "tape_gain"\. They have: h_local, nusselt_local'):
        results.plot("tape_gain")


@pytest.mark.parametrize("seed", range(30))
def test_every_case_is_in_one_curve_of_a_few_panels(seed):
    chance = random.Random(seed)
    rows, keys = sweep(
        fluid__volume_fraction=np.linspace(0, 0.04, chance.randint(1, 14)).tolist(),
        inlet__reynolds=np.geomspace(100, 1e5, chance.randint(1, 20)).tolist(),
        fluid__particle=["Cu", "CuO", "SiC", "ZnO", "Au"][: chance.randint(1, 5)],
        inlet__temperature=[290.0, 300.0, 310.0][: chance.randint(1, 3)],
    )
    rows = chance.sample(rows, chance.randint(1, len(rows)))
    found = arrange(rows, keys, chance.choice([(), (RE,), (PHI,)]), compact=chance.random() < 0.5)
    drawn = [row["case"] for _, curves in found.panels for curve in curves for row in curve]
    assert sorted(drawn) == sorted(row["case"] for row in rows)
    assert len(found.panels) <= MAX_PANELS


def boxes_overlap(figure, texts):
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in texts]
    return any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_the_headline_labels_each_curve_where_it_ends(results):
    figure = results.plot("headline")
    (axes,) = figure.axes
    ends = {line.get_label(): line.get_ydata()[-1] for line in axes.lines[:4]}
    local = results.local
    at_the_outlet = (local["x_over_d"] > 99) & (local["reynolds"] == 1000) & (local["volume_fraction"] > 0)
    assert [ends["φ = 2 %, Re = 1000"]] == pytest.approx(local["h_W_m2K"][at_the_outlet])
    from_below = sorted(axes.texts, key=lambda text: text.get_position()[1])
    assert [text.get_text() for text in from_below] == sorted(ends, key=ends.get)
    assert not boxes_overlap(figure, axes.texts)
    assert sorted(marked(axes, "o")) == [(20, 1000), (50, 900)]


def test_the_headline_of_a_large_sweep_takes_its_corners():
    rows, keys = sweep(
        fluid__volume_fraction=[0.01, 0.0, 0.04, 0.02],
        inlet__reynolds=[500.0, 900.0, 700.0],
        inlet__temperature=[293.15, 313.15],
    )
    rows = [row | {"h": row[RE] ** 0.3 * (1 + row[PHI]), "f": 64 / row[RE]} for row in rows]
    curves, note = few_curves(rows, keys, "h")
    assert list(curves) == [f"φ = {phi} %, Re = {reynolds}" for reynolds in (500, 900) for phi in (0, 4)]
    assert note == " All with inlet temperature = 40 °C."
    curves, note = few_curves(rows, keys, "f")  # curves of several concentrations would coincide
    assert list(curves) == ["Re = 500", "Re = 700", "Re = 900"]
    assert note == " All with φ = 4 %, inlet temperature = 40 °C."


@pytest.mark.parametrize("count", [2, 5, 12])
def test_long_titles_do_not_overprint(count):
    with styled():
        sheet = Sheet(["MWCNT + WWW-MMM (90:10), wall heat flux = 100,000 W/m², Re = 20000"] * count)
        for axes in sheet.panels:
            axes.plot([0, 1])
        figure = sheet.finish("x", "y")
        assert not boxes_overlap(figure, [axes.title for axes in sheet.panels])


def test_a_log_is_gathered_by_its_nominal_flows():
    flows = [(0.0, 1040.0), (0.01, 1061.0), (0.0, 1610.0), (0.01, 1590.0)]
    rows = [{PHI: phi, RE: reynolds, "reynolds": reynolds} for phi, reynolds in flows]
    found = arrange(rows, [PHI, RE])
    assert [title for title, _ in found.panels] == ["Re = 1040 to 1061", "Re = 1590 to 1610"]


def test_a_thousand_cases_get_a_colour_bar():
    rows, keys = sweep(
        fluid__volume_fraction=np.linspace(0, 0.04, 25).tolist(), inlet__reynolds=np.linspace(100, 2050, 40).tolist()
    )
    chart = Chart(arrange(rows, keys), rows)
    assert len({chart.look(row)["color"] for row in rows}) == 25
    assert "differ in Re" in chart.arrangement.note
    for axes in chart.sheet.panels:
        axes.plot([0, 1])
    assert chart.sheet.finish("x", "y").axes[-1].get_ylabel() == "φ (%)"


def test_the_report_holds_no_idle_key_and_no_other_papers_correlation(results, cli, monkeypatch):
    monkeypatch.setattr("nanopipe.running.figures.figure_names", lambda subject: [])
    assert cli("report", results.folder).status == 0
    page = (results.folder / "report.html").read_text()
    assert "viscosity_model = einstein" in page
    assert [word for word in ("layer_ratio", "sphericity", "turbulence_intensity", "sundar") if word in page] == []
    assert [word for word in ("for a coil", "Left out:", "Bejan", "f ratio", "+0.0 %") if word in page] == []
    first_screen, rest = page.split("<nav>")
    assert "At equal pumping power" in first_screen
    assert re.findall(r'href="#(.*?)"', rest) == re.findall(r'<section id="(.*?)"', rest)
