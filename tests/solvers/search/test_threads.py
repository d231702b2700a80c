import threading

import numpy as np
import pytest

from tolsel_evo.solvers.search.threads import run_in_parts

MILLISECOND = 1e6


def test_parts_take_about_ten_milliseconds_and_end_when_told():
    parts, work = [], np.array([4, 4, 4, 25, 1, 1, 9, 9]) * MILLISECOND
    run_in_parts(lambda part: parts.append(part.tolist()), work, 1, lambda: len(parts) < 3)
    assert parts == [[0, 1, 2], [3], [4, 5, 6]]


def test_threads_share_the_parts_and_only_the_caller_is_asked():
    done, asked, together = [], set(), threading.Barrier(3, timeout=60)

    def kernel(part):
        together.wait()
        done.append((*part, threading.get_ident()))

    def going():
        asked.add(threading.get_ident())
        return True

    run_in_parts(kernel, np.full(6, 10 * MILLISECOND), 3, going)
    chains, threads = zip(*done, strict=True)
    assert (sorted(chains), len(set(threads))) == (list(range(6)), 3)
    assert asked == {threading.get_ident()}


def test_a_fault_in_another_thread_reaches_the_caller():
    together = threading.Barrier(2, timeout=60)

    def kernel(part):
        together.wait()
        return 1 / (threading.current_thread() is threading.main_thread())

    with pytest.raises(ZeroDivisionError):
        run_in_parts(kernel, np.full(2, 10 * MILLISECOND), 2, lambda: True)
