import json


def test_every_flag_reaches_the_reader(tolsel, tmp_path):
    path = tmp_path / "t.csv"
    rows = "Wał;toczyć;40;1,250\nWał;szlif;30;2\nOś;a;40;1\nOś;b;10;5\nOś;c;5;0\n"
    path.write_bytes(f"dimension;process;Band (µm);cost\n{rows}".encode("cp1250"))
    done = tolsel(
        *("solve", path, "--solver", "enumerate", "--format", "json", "--minimize", "cost"),
        *("--column", "tolerance=Band", "--decimal", "comma", "--encoding", "cp1250"),
        *("--stack", "rss", "--limit", "tolerance=0.05mm", "--fix", "Wał=toczyć", "--without", "c"),
    )
    (point,) = json.loads(done.out)["front"]
    assert (point["cost"], point["plan"]) == (6.25, ["toczyć", "b"])


def test_a_bad_cell_exits_2_with_its_place(tolsel, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("dimension,process,cost,colour\nshaft,turn,tbd,red\n")
    done = tolsel("solve", path)
    assert (done.status, done.out) == (2, "")
    assert 'cell C2: cost is "tbd"' in done.err and 'not used: "colour"' in done.err


def test_a_specification_limit_needs_a_stack(tolsel, tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("dimension,process,cost,time\nshaft,turn,1,2\nshaft,grind,2,1\n")
    done = tolsel("solve", path, "--upper", 0.3)
    assert (done.status, done.out) == (2, "")
    assert "no stack for --upper to limit; add a tolerance column" in done.err
