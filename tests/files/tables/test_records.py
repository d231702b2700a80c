import io

import pandas as pd
import pytest

from tests.tables import CLEAN, CLEAN_ROWS, HEADER, Read
from tolsel_evo.model.errors import InputError

NAMES = HEADER.strip().split(",")
DICTS = [dict(zip(NAMES, row, strict=True)) for row in CLEAN_ROWS]
FRAME = pd.read_csv(io.StringIO(CLEAN))


@pytest.mark.parametrize(
    "source",
    [
        DICTS,
        [NAMES, *CLEAN_ROWS],
        FRAME.to_dict("list"),
        FRAME,
        FRAME.set_index(["dimension", "process"]),
        FRAME.astype({"tolerance": "float32"}),
        FRAME.convert_dtypes().assign(dimension=["shaft", pd.NA, "hub"]),
        FRAME.assign(time=pd.to_timedelta(FRAME["time"], unit="min")),
        list(FRAME.itertuples(index=False)),
    ],
)
def test_rows_and_frames(source):
    assert Read(source).rows == CLEAN_ROWS


def test_a_missing_value_names_its_row():
    with pytest.raises(InputError, match="row 2: cost is empty"):
        Read(FRAME.assign(cost=[1, float("nan"), 3]))
    with pytest.raises(InputError, match='row 1: cost is "inf"'):
        Read([DICTS[0] | {"cost": float("inf")}])


@pytest.mark.parametrize("source", [None, 7, [1, 2], DICTS[0], [], pd.DataFrame()])
def test_what_is_not_a_table(source):
    with pytest.raises(InputError, match=r"can't be read from|is empty"):
        Read(source)
