"""What every benchmark uses."""

import time


def seconds(work, *arguments, tries=1):
    """The best of so many tries."""
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)
