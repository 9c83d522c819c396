"""The way into a session's process, apart from the loop so that the server need not load the kernels."""

from flexgait_server.runner.messages import Order
from flexgait_server.workers.link import Link


def enter(link: Link, order: Order) -> None:
    from flexgait_server.runner.loop import run_session

    run_session(link, order)
