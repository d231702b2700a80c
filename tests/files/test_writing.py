"""Output files: where they go, what Excel makes of them, and what the system may refuse."""

import codecs
import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tolsel_evo as ts
from tests.tables import CLEAN
from tolsel_evo.files import writing

posix = pytest.mark.skipif(os.name == "nt", reason="permissions and names differ on Windows")


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.mark.parametrize("text", ["µ", "abcdefgµ", "Ø" + "0123456789" * 3, "\ufeffµ"])
def test_a_csv_beyond_ascii_gets_one_byte_order_mark(tmp_path, monkeypatch, text):
    monkeypatch.setattr(writing, "_BYTES_AT_ONCE", 4)
    writing.write_text(tmp_path / "a.CSV", text)
    assert (tmp_path / "a.CSV").read_bytes() == text.lstrip("\ufeff").encode("utf-8-sig")


@pytest.mark.parametrize(("name", "text"), [("a.csv", "plain"), ("a.json", '"µ"')])
def test_other_files_get_none(tmp_path, name, text):
    writing.write_text(tmp_path / name, text)
    assert (tmp_path / name).read_bytes() == text.encode()


def test_a_marked_result_is_read_back_and_standard_output_is_unmarked(tolsel, tmp_path):
    table, out = tmp_path / "t.csv", tmp_path / "front.csv"
    table.write_text(CLEAN.replace("shaft", "Welle Ø8"), encoding="utf-8")
    printed = tolsel("solve", table, "--out", out, "--format", "csv", "--pick", "knee").out
    assert out.read_bytes() == codecs.BOM_UTF8 + printed.encode()
    assert tolsel("analyze", table, "--plan", out).status == 0


def test_a_tilde_is_the_home_folder(tolsel, home):
    assert tolsel("solve", "lee-a", "--out=~/a.csv").status == 0
    ts.save_result(ts.solve(ts.load("lee-a")), "~/b.json")
    assert sorted(each.name for each in home.iterdir()) == ["a.csv", "b.json"]
    assert not Path("~").exists()


def test_an_input_is_kept_under_a_tilde_too(tolsel, home):
    (home / "t.csv").write_text(CLEAN)
    assert tolsel("solve", home / "t.csv", "--out=~/t.csv").status == 2
    with pytest.raises(ts.InputError, match="may be an input"):
        ts.save_result(ts.solve(ts.load("lee-a")), "~/t.csv")
    assert (home / "t.csv").read_text() == CLEAN


@posix
@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("x" * 300 + ".csv", "shorter name"),
        ("new/" + "x" * 300 + ".csv", "shorter name"),
        ("file/a.csv", "not a folder"),
    ],
    ids=["long", "long in a new folder", "under a file"],
)
def test_a_path_that_cannot_be_made_is_refused_before_the_work(tolsel, tmp_path, name, told):
    (tmp_path / "file").touch()
    status, out, err = tolsel("solve", "lee-a", "--out", tmp_path / name)
    assert (status, out) == (2, "")
    assert told in err


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_full_disk_keeps_the_old_file_and_prints_the_front(tolsel, tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (tmp_path / name).write_text("old")
    status, out, err = tolsel("solve", "lee-a", "--out", tmp_path / name)
    assert status == 2
    assert "free some space" in err
    assert "cost" in out
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs the device that is always full")
def test_a_full_disk_under_standard_output_is_an_error():
    command = [sys.executable, "-m", "tolsel_evo", "solve", "lee-a", "--format", "csv"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.count("No space left") == 1
    assert "Traceback" not in done.stderr


@posix
@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.xlsx"])
def test_a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode(tolsel, tmp_path, name):
    path, before = tmp_path / name, os.umask(0o002)
    try:
        tolsel("solve", "lee-a", "--out", path)
    finally:
        os.umask(before)
    assert path.stat().st_mode & 0o777 == 0o664
    path.chmod(0o640)
    tolsel("solve", "lee-a", "--out", path)
    assert path.stat().st_mode & 0o777 == 0o640
