import numpy as np  # noqa: F401 (loads BLAS)
from threadpoolctl import threadpool_limits

from breaklib.core import threads


def counts():
    return {library["num_threads"] for library in threads._blas().select(user_api="blas").info()}


def test_blocks_that_overlap_keep_one_blas_thread_until_the_last_ends():
    """As when a short search and a long one run in two threads, and the first to start is the first to end."""
    with threadpool_limits(2, user_api="blas"):
        before = counts()
        short, long = threads.one_blas_thread(), threads.one_blas_thread()
        short.__enter__()
        long.__enter__()
        short.__exit__(None, None, None)
        during = counts()
        long.__exit__(None, None, None)
        assert (before, during, counts()) == ({2}, {1}, {2})
