import time


def wait_for(condition, what="the condition", timeout_s=30.0):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {timeout_s:g} s for {what}."
        time.sleep(0.04)
    return value
