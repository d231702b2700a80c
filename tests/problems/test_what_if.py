import pytest

from tests.tables import read
from tolsel_evo.model.errors import InputError

TABLE = """dimension,process,after,machine,cost
shaft,turn,,lathe,1
shaft,mill,,,1
shaft,grind,turn,grinder,1
shaft,grind,mill,grinder,1
hub,turn,,lathe,1
hub,cast,,,1
"""


@pytest.mark.parametrize(
    ("choices", "left"),
    [
        ({"fix": {"shaft": "mill"}}, "mill, turn, cast"),
        ({"fix": {"shaft": "grind", "hub": "cast"}}, "turn > grind, mill > grind, cast"),
        ({"fix": {"shaft": "turn > grind"}}, "turn > grind, turn, cast"),
        ({"without": "grinder"}, "turn, mill, turn, cast"),
        ({"without": ["grind"]}, "turn, mill, turn, cast"),
        ({"without": ["turn"]}, "mill, mill > grind, cast"),
        ({"without": ["shaft=turn"]}, "mill, mill > grind, turn, cast"),
        ({"without": ["lathe,grinder"]}, "mill, cast"),
    ],
)
def test_what_is_left(tmp_path, choices, left):
    assert ", ".join(row[1] for row in read(tmp_path, TABLE, **choices).rows) == left


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"fix": {"shaf": "turn"}}, 'did you mean "shaft"'),
        ({"fix": {"hub": "grind"}}, 'fix=.*hub.*: unknown process "grind"'),
        ({"without": ["grindr"]}, "unknown machine or process"),
        ({"without": ["hub=mill"]}, 'unknown process "mill"'),
        ({"without": ["lathe", "cast"]}, 'leaves no process for dimension "hub"'),
        ({"fix": {"hub": "turn"}, "without": ["lathe"]}, 'held by fix=.*"turn"'),
    ],
)
def test_a_what_if_that_cannot_be(tmp_path, choices, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TABLE, **choices)
