"""However much is wrong, the message is a few lines and a count."""

import pytest

from helpers import case_data
from nanopipe.cases.errors import InputError
from nanopipe.cases.studies.study import load_study

MANY = list(range(1, 5002))


def message(overrides):
    with pytest.raises(InputError) as caught:
        load_study(case_data(wall="heat_flux"), overrides)
    return str(caught.value)


def test_a_list_of_bare_angles_gives_a_few_lines_and_a_count():
    text = message({"wall.around": {"angle": [0.0005 * number for number in MANY], "values": MANY}})
    assert text.count("could be in degrees or radians") == 3
    assert text.endswith("wall.around.angle: 4,998 more entries are wrong.")


def test_a_long_list_does_not_hide_another_fault():
    assert "pipe.length" in message({"wall.around": {"angle": MANY, "values": MANY}, "pipe.length": "1 kg"})


@pytest.mark.parametrize(
    "overrides",
    [
        {"pipe": {"diameter": MANY, "length": 1}},
        {"inlet.profile": "x" * 100_000},
        {"claims": [{"text": number} for number in MANY]},
        {"fluid.base": {"temperature": MANY, "density": ["a"] * 5001}},
        {"output.x_over_d": ["far"] * 1500},
        {"runs": {"rows": [{"wall.around": {"angle": MANY, "values": MANY}}]}},
    ],
    ids=lambda overrides: next(iter(overrides)),
)
def test_no_message_is_long(overrides):
    assert len(message(overrides)) < 3000


def test_many_lines_are_counted():
    assert str(InputError("\n".join(map(str, MANY)))).endswith("\n20\nAnd 4,981 more lines like these.")
