import threading

import pytest

from fms_app.core.cores import on_two_cores
from fms_app.errors import Cancelled


def test_two_threads_share_the_work_and_results_keep_their_order():
    both = threading.Barrier(2, timeout=30)

    def square(number):
        if number < 2:
            both.wait()
        return on_two_cores(abs, [-number, number])[0] ** 2

    assert on_two_cores(square, range(50)) == [number**2 for number in range(50)]


@pytest.mark.parametrize("in_helper", [False, True])
def test_an_error_in_either_thread_reaches_the_caller(in_helper):
    both, caller = threading.Barrier(2, timeout=30), threading.get_ident()

    def work(_):
        both.wait()
        if (threading.get_ident() != caller) == in_helper:
            raise Cancelled

    with pytest.raises(Cancelled):
        on_two_cores(work, [1, 2])
