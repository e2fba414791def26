"""Keeps the libraries of linear algebra to one thread.

Our matrices are too small to gain from more. And those threads spin while they wait for each other, so on a
busy machine a fit takes several times as long.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

# Each library reads its variable once, when it is loaded.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def start_with_one_thread() -> None:
    """For a process of our own, before it imports NumPy."""
    os.environ.update(ONE_THREAD)


@contextmanager
def one_thread() -> Iterator[None]:
    """For a call from the user's own program, whose settings come back at the end."""
    # SciPy has a library of its own, and only a library that is loaded can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield
