"""What the saved files of a figure hold."""

import numpy as np
import pypdfium2
import pytest
from matplotlib import colormaps
from matplotlib.figure import Figure
from PIL import Image

from nanopipe.postprocess.report.drawing.maps import paint, render
from nanopipe.postprocess.report.drawing.saving import save
from nanopipe.postprocess.report.drawing.sheet import Sheet
from nanopipe.postprocess.report.drawing.style import styled

USERS_TEXT = "Вода é $x^$"


def sheet():
    sheet = Sheet([USERS_TEXT, "φ = 1 %"])
    for axes in sheet.panels:
        axes.plot([2, 70], [0.3, 40], color="#0072B2", linewidth=3)
    return sheet.finish(r"$x/D$, $\beta$", "$h$ (W m$^{-2}$)", log="xy")


def test_the_png_is_fit_for_print(tmp_path):
    with styled():
        save(sheet(), tmp_path, "own", "", "")
    with Image.open(tmp_path / "own.png") as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert image.width == 2163  # two columns
        pixels = np.asarray(image.convert("RGB"))
    assert pixels[0, 0].tolist() == [255, 255, 255]
    assert np.all(pixels == (0x00, 0x72, 0xB2), axis=-1).sum() > 10_000


def test_the_pdf_holds_real_text_in_embedded_fonts(tmp_path, caplog):
    with styled():
        save(sheet(), tmp_path, "own", "", "")
    pdf = (tmp_path / "own.pdf").read_bytes()
    text = pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_bounded()
    assert [words for words in (*USERS_TEXT.split(), "φ = 1 %", "β", "50") if words not in text] == []
    assert b"/FontFile2" in pdf
    assert [word for word in (b"/Type3", b"DejaVu", b"/Subtype /Image") if word in pdf] == []
    assert "not found" not in caplog.text


def test_a_field_is_rendered_upright_in_the_colours_of_its_scale():
    corners = np.array([[1.0, 2], [5, 2], [1, 3]])  # the lower left half of the picture
    image = render(corners, np.array([[0, 1, 2]]), np.array([20.0, 30, 60]), (80, 40))
    right, up = np.meshgrid((np.arange(80) + 0.5) / 80, (np.arange(40)[::-1] + 0.5) / 40)
    inside = right + up < 1
    expected = colormaps["inferno"]((10 * right + 40 * up) / 40, bytes=True)
    assert np.abs(image.astype(int) - expected)[inside].max() <= 5  # one step of the scale
    assert not image[~inside, 3].any()


def test_a_half_is_mirrored_and_its_thinnest_cells_leave_no_holes():
    x, r = np.meshgrid(np.geomspace(1e-6, 2, 60), 3 - np.append(np.geomspace(3, 1e-7, 50), 0))
    corner = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1)
    triangles = np.vstack([corner + np.array([0, 1, 61]), corner + np.array([0, 61, 60])])
    axes = Figure().add_subplot()
    paint(axes, np.column_stack([x.ravel(), r.ravel()]), triangles, r.ravel(), (600, 90), is_half=True)
    from_the_axis = np.abs(np.arange(180) - 89.5) / 90
    expected = colormaps["inferno"](from_the_axis, bytes=True)[:, None]
    assert np.abs(axes.images[0].get_array().astype(int) - expected).max() <= 5  # one step of the scale
    assert axes.get_ylim() == (-3, 3)
