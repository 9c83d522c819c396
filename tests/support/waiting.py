import time
from concurrent.futures import ThreadPoolExecutor

COMPILE_S = 300.0


def wait_for(condition, what="the condition", timeout_s=120.0):
    """Return the first true value of `condition()`. Each look costs a request, so a long wait takes fewer."""
    start = time.monotonic()
    while not (value := condition()):
        waited_s = time.monotonic() - start
        assert waited_s < timeout_s, f"Waited {timeout_s:g} s for {what}."
        time.sleep(min(0.02 + waited_s / 5, 0.15))
    return value


def in_thread(function, *arguments, **keywords):
    """The future of a call that the test must not wait for."""
    pool = ThreadPoolExecutor(1)
    future = pool.submit(function, *arguments, **keywords)
    pool.shutdown(wait=False)
    return future
