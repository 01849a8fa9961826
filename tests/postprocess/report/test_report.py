"""The report: users' text stays text, and a browser shows all of it."""

import json
import os
import re
import shutil

import pytest

from helpers import launch, read_csv, run, sweep
from nanopipe.postprocess.report.drawing.document import TableBlock, write_document

HOSTILE = "=1+1 <b>&_%$#\\input{x}"


def test_tables_keep_text_as_text_in_html_csv_and_latex(tmp_path):
    write_document(
        tmp_path / "page.html", HOSTILE, {"Table": [TableBlock("t", HOSTILE, [{"φ (%)": -1.5, "name": HOSTILE}])]}
    )
    assert "<b>" not in (tmp_path / "page.html").read_text()
    table = read_csv(tmp_path / "tables/t.csv")
    assert (table["φ (%)"][0], table["name"][0]) == (-1.5, f"'{HOSTILE}")
    lines = (tmp_path / "tables/t.tex").read_text().splitlines()
    assert r"$\phi$ (\%) & name \\" in lines
    assert r"$-$1.5 & =1+1 \textless{}b\textgreater{}\&\_\%$\$$\#\textbackslash{}input\{x\} \\" in lines


PROBE = """<script>addEventListener("load", () => { document.title = "PROBE" + JSON.stringify({
  images: document.images.length,
  broken: [...document.images].filter(image => !image.naturalWidth).length,
  formulas: [...document.querySelectorAll(".formula math msup")].filter(power => power.clientHeight).length,
  fetched: performance.getEntriesByType("resource").length,
  overflow: document.documentElement.scrollWidth - innerWidth,
  first_screen: document.querySelector("nav").getBoundingClientRect().bottom,
  headings: [...document.querySelectorAll("h2")].map(heading => heading.textContent),
})})</script>"""


def test_only_a_long_table_is_folded(tmp_path):
    tables = [TableBlock(f"t{count}", f"Of {count}.", [{"n": n} for n in range(count)]) for count in (12, 13)]
    write_document(tmp_path / "page.html", "Title", {"Tables": tables})
    assert re.findall("<summary>(.*?)</summary>", (tmp_path / "page.html").read_text()) == ["Of 13. (13 rows)"]


@pytest.mark.slow
@pytest.mark.parametrize("study", [["davarnejad", "--set", "sweep="], sweep(40, 50)], ids=["one case", "2000 cases"])
def test_the_report_in_chromium(tmp_path, study):
    launch("run", *study, "--out", tmp_path / "out", ranks=2)
    assert launch("report", tmp_path / "out").returncode == 0
    page = (tmp_path / "out/report.html").read_text()
    (tmp_path / "alone.html").write_text(page + PROBE)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=1300,900" + " --no-sandbox" * (os.geteuid() == 0)
    shown = run(
        [
            shutil.which("chromium"),
            *flags.split(),
            f"--user-data-dir={tmp_path}/profile",
            "--dump-dom",
            (tmp_path / "alone.html").as_uri(),
        ]
    )
    seen = json.loads(re.search(r"<title>PROBE(.*?)</title>", shown.stdout)[1])
    assert (seen["images"] >= 6, seen["broken"], seen["fetched"], seen["overflow"] <= 0) == (True, 0, 0, True)
    assert seen["formulas"] > 0
    assert (seen["headings"][0], seen["headings"][-1]) == ("Figures", "Case and methods")
    assert seen["first_screen"] <= 900
    assert len(page) < 3e6
