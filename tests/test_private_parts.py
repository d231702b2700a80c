"""What we use of other libraries beyond their documented interface. A failure here means that
a new release changed it: adapt the code, or lower the upper bound in pyproject.toml."""

import inspect
from importlib.resources import files

import numba
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from tolsel_evo.solvers.exact.compiling import inner


def test_numba_still_takes_our_options_and_counts_no_references():
    @inner
    def first(numbers):
        return numbers[0]

    first.compile("f8(f8[:])")
    (compiled,) = first.overloads.values()
    assert not compiled.target_context.enable_nrt
    assert isinstance(numba.config.CACHE_DIR, str)


def test_plotly_still_ships_its_script_where_the_explorer_reads_it():
    with (files("plotly") / "package_data" / "plotly.min.js").open("rb") as script:
        assert b"plotly.js v" in script.read(200)


def test_pymoo_still_has_the_hooks_that_our_algorithms_override():
    for hook in ("_initialize_infill", "_initialize_advance", "_infill", "_advance"):
        assert inspect.isfunction(getattr(Algorithm, hook))


def test_a_pymoo_population_still_reads_its_members_through_get():
    class Plain(Individual):
        def get(self, key):
            return 7

    assert Population.create(Plain(), Plain()).get("F").tolist() == [7, 7]
