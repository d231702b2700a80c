"""A file stands where each cache folder would be, which stops the superuser too."""

import importlib.util
import os
import sys
import tempfile

import numba
import pytest

SOURCE = """
from tolsel_evo.solvers.exact.compiling import kernel

@kernel("i8(i8)")
def double(number):
    return 2 * number
"""


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports a kernel afresh from a read-only install, with a read-only home."""
    (tmp_path / "module.py").write_text(SOURCE)
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "temporary").mkdir()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))

    def fresh():
        spec = importlib.util.spec_from_file_location("module", tmp_path / "module.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "module", module)
        spec.loader.exec_module(module)
        return module.double

    return fresh


pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows finds its cache by other means")


def test_a_read_only_install_still_caches(imported):
    first, second = imported(), imported()
    assert (first(2), second(3)) == (4, 6)
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)


def test_a_folder_that_others_can_write_to_is_not_used(imported, tmp_path):
    folder = tmp_path / "temporary" / f"tolsel-cache-{os.getuid()}"
    folder.mkdir()
    folder.chmod(0o777)
    assert imported()(2) == 4
    assert not list(folder.iterdir())


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_cache_file_that_was_cut_off_is_rebuilt(imported, tmp_path, suffix, kept):
    imported()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert imported()(2) == 4
    assert len(imported().stats.cache_hits) == 1
