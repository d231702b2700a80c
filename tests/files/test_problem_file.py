from decimal import Decimal

import pytest

from tests.tables import CLEAN, CLEAN_ROWS, DATA, Read, read
from tolsel_evo.model.errors import InputError

TABLE = 'table = "t.csv"\n'


@pytest.fixture
def problem_file(tmp_path):
    (tmp_path / "t.csv").write_text(CLEAN)
    return lambda content, **choices: read(tmp_path, content, "p.toml", **choices)


def test_format_1_still_reads():
    found = Read(DATA / "problem-file" / "format-1.toml")
    assembly = found.assembly
    assert (assembly.name, assembly.batch, found.notes) == ("pump", 20, "")
    assert found.definition.minimize == ("cost", "energy")
    assert found.limits == {"tolerance": 0.06, "height": 0.2, "time": 30}
    assert assembly.machines == {"lathe": {"cost": 40, "time": 60, "energy": 2}}
    assert found.terms == [{"bore": 1, "piston": -1}, {"cap": -1}]
    stack, (pair,) = assembly.stacks[0], assembly.pairs
    assert (stack.model, stack.factor, stack.lower) == ("modified-rss", Decimal("1.4"), 0)
    assert (pair.bins, pair.gauge_error, pair.gauge_time) == ((1, 3), *map(Decimal, [".001", ".1"]))
    assert found.definition.problem().sizes.tolist() == [2, 3]
    assert [path.suffix for path in found.definition.inputs] == [".toml", ".csv"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(problem_file, tmp_path, encoding):
    (tmp_path / "Maße").mkdir()
    (tmp_path / "Maße" / "t.csv").write_text(CLEAN)
    for path in ('"Maße\\t.csv"', '"Maße\\\\t.csv"', "'.\\Maße\\t.csv'"):
        assert problem_file(f"table =\u00a0{path}\r\n".encode(encoding)).rows == CLEAN_ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('tabel = "t.csv"', 'unknown key "tabel"; did you mean "table"'),
        (TABLE + 'minimise = ["cost"]', 'did you mean "minimize"'),
        (TABLE + "[[stack]]\nlimt = 1", 'stack 1: unknown key "limt"; did you mean "limit"'),
        (TABLE + "[[pair]]\ndimensions = ['a', 'b']\nbin = 2", 'pair 1: .* did you mean "bins"'),
        (TABLE + "[[pair]]\ndimensions = ['hub', 'shaf']\nbins = 2", 'did you mean "shaft"'),
        (TABLE + "[machines]\nm = { setup_cots = 1 }", 'did you mean "setup_cost"'),
        (TABLE + "[machines]\nm = { cost = 1 }", 'unknown key "cost"'),
        (TABLE + "[machines]\nm = { setup_cost = -1 }", "negative set-up"),
        (TABLE + "[machines]\nm = 5", "m is 5; enter a table"),
        (TABLE + "batch = 2.5", "batch is 2.5; enter a whole number"),
        (TABLE + "batch = true", "batch is true; enter a whole number"),
        (TABLE + "batch = 0", "batch is 0"),
        (TABLE + "[limits]\ntime = nan", "the limit on time"),
        (TABLE + "[limits]\ntime = [1]", r"time is \[1\]; enter a number"),
        (TABLE + "[limits]\ntiem = 1", 'did you mean "time"'),
        (TABLE + "[limits]\nbatch = 5", "above the first"),
        (TABLE + "[limits]\ntime = 1,5", r"line 3.*write numbers as 0\.05"),
        (TABLE + "[limits]\ntolerance = 1\n[[stack]]\nlimit = 2", "both 2 and 1"),
        (TABLE + "[[stack]]\nterms = { shaf = 1 }", 'did you mean "shaft"'),
        (TABLE + "[[stack]]\nterms = ['hub', 'hub']", "name each dimension once"),
        (TABLE + "[[stack]]\nterms = []", "has no terms"),
        (TABLE + "[[stack]]\nmodel = 'rs'", 'did you mean "rss"'),
        (TABLE + "model = 'rss'", 'unknown model "rss"'),
        (TABLE + "format = 2", "upgrade"),
        ("table = “t.csv”", "straight quotes"),
        ('table = "tt.csv"', 'no such file; did you mean "t.csv"'),
        ("[[problem]]\nsource = 'lee-a'", "tolsel run"),
        ("", "table is missing"),
    ],
)
def test_a_bad_key_is_named_with_its_file(problem_file, text, message):
    with pytest.raises(InputError, match=message) as caught:
        problem_file(text)
    assert "p.toml" in str(caught.value)


def test_a_misspelt_machine_is_said(problem_file, tmp_path):
    (tmp_path / "t.csv").write_text("dimension,process,cost,machine\nd,p,1,Grinder\n")
    notes = problem_file(TABLE + "[machines]\ngrinder = { setup_cost = 1 }").notes
    assert 'no set-up is counted for the machine "Grinder"' in notes
    assert 'no process runs on "grinder"' in notes
