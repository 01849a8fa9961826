"""The ways in which a large sweep saves time and memory change nothing in what it holds."""

import csv
import io
import math
import pickle

import numpy as np
import pytest
from chemicals.iapws import iapws95_rho

from nanopipe.cases.materials.liquids import water
from nanopipe.cases.solution.record import Record
from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.fitting.regression import triangle_of
from nanopipe.postprocess.tables import csv_chunks, from_rows, repeated
from nanopipe.postprocess.uncertainty.estimates import Estimate, EstimatesByCase


def test_a_column_may_begin_or_turn_to_text_after_many_rows():
    rows = [{"mixed": 0.5, "whole": number} for number in range(1200)] + [{"mixed": "inlet", "late": 2.5}]
    table = from_rows(iter(rows))
    assert table["mixed"].tolist() == ["0.5"] * 1200 + ["inlet"]
    np.testing.assert_array_equal(table["whole"], [*range(1200), math.nan])
    np.testing.assert_array_equal(table["late"], [math.nan] * 1200 + [2.5])


def test_the_csv_module_reads_back_what_is_written():
    texts = ["plain", "a, b", 'a "b"', "two\nlines", "two\rlines", ""]
    table = {"a, text": np.array(texts, dtype=object), "number": np.array([1 / 3, math.nan, 2, math.inf, 2, -1e-30])}
    numbers = ["0.333333333333", "", "2", "", "2", "-1e-30"]
    read = list(csv.reader(io.StringIO(b"".join(csv_chunks(table)).decode(), newline="")))
    assert read == [["a, text", "number"], *map(list, zip(texts, numbers, strict=True))]
    assert b"".join(csv_chunks({"alone": np.array([math.nan])})) == b'alone\n""\n'


@pytest.mark.parametrize("values", [[1.0, 1.0], [1.0, 2.0], [math.nan, math.nan], [math.nan, 1.0], [3.0]])
def test_a_repeated_column_has_the_values_of_its_rows(values):
    rows = [0, 0, len(values) - 1]
    np.testing.assert_array_equal(repeated(np.array(values), np.array(rows)), [values[row] for row in rows])


def test_estimates_come_back_as_they_were_added_even_on_another_rank():
    given = {
        "one": [
            Estimate({"nusselt": 0.1, "heat_rate": -0.2}, {"a": 3.0}, "At {a}.", True),
            Estimate(missing_input="more"),
        ],
        "two": [
            Estimate({"nusselt": 0.3, "heat_rate": -0.4}, {"a": 5.0}, "At {a}.", True),
            Estimate(missing_input="more"),
        ],
        "three": [Estimate({"overall_coefficient": 0.5}, assumption="no_boiling", stream="annulus")],
        "four": [],
    }
    estimates = EstimatesByCase()
    for case, own in given.items():
        estimates.add(case, own)
    assert dict(pickle.loads(pickle.dumps(estimates))) == given


def test_the_triangle_of_a_tall_matrix_has_its_singular_values():
    columns = np.random.default_rng(0).random((3, 25_000))
    assert np.linalg.svdvals(triangle_of(list(columns))) == pytest.approx(np.linalg.svdvals(columns), rel=1e-12)


@pytest.mark.parametrize("name", ["davarnejad", "microchannel", "trough", "dhiaa"])
def test_a_record_holds_its_case_as_pydantic_writes_it(name):
    cases = load_study(name).cases
    for case in (cases[0], cases[-1]):
        assert Record(case, None).to_json()["case"] == case.model_dump(mode="json", exclude_none=True)


def test_the_quick_density_of_water_is_that_of_iapws():
    for temperature in np.linspace(254, 372, 40):
        assert water(101325.0).density_near(temperature) == pytest.approx(iapws95_rho(temperature, 101325), rel=1e-10)
