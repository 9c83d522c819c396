import signal


def test_a_test_that_hangs_would_be_interrupted():
    """Outside a process's main thread, pytest-timeout would set no alarm and kill the whole worker."""
    seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
    assert seconds_left > 0
