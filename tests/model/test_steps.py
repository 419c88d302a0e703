import threading

import pytest

from scrdesign_core.model.steps import CORES, finish, side_by_side


def test_finish_gives_the_last_step():
    assert finish(i * i for i in range(4)) == 9


def test_results_keep_their_order_even_when_nested():
    table = side_by_side(lambda i: side_by_side(lambda j: 10 * i + j, range(9)), range(20))
    assert table == [[10 * i + j for j in range(9)] for i in range(20)]
    assert side_by_side(str, []) == []


@pytest.mark.skipif(CORES < 2, reason="there is one core")
def test_work_overlaps():
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(side_by_side(lambda _: meeting.wait(), range(2))) == [0, 1]


@pytest.mark.parametrize("bad", [0, 3, 7])
def test_an_error_reaches_the_caller(bad):
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda i: 1 / (i - bad), range(8))
