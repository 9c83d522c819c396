import signal
import socket
import threading
import time

from flexgait_server.workers.link import Link, encode


def test_a_wait_ends_though_a_signal_is_handled_as_its_time_runs_out():
    """As when a session on a busy machine gets SIGTERM between two batches."""
    ours, theirs = socket.socketpair()
    link, me = Link(theirs), threading.get_ident()
    earlier = signal.signal(signal.SIGUSR1, lambda *_: time.sleep(0.2))
    interruption = threading.Timer(0.05, signal.pthread_kill, (me, signal.SIGUSR1))
    rescue = threading.Timer(20, ours.sendall, (encode("It hung."),))
    with ours, theirs:
        try:
            interruption.start()
            rescue.start()
            assert link.receive(0.2) is None
        finally:
            rescue.cancel()
            interruption.join()
            signal.signal(signal.SIGUSR1, earlier)
            link.close()
