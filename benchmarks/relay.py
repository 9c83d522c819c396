"""The CPU that it takes to relay 100 channels at 1 kHz, beside foxglove-sdk's websocket server.

    python -m benchmarks.relay [--seconds 20]

Ours is the whole server process while it relays a simulated walk, of whose columns each viewer asks for 100.
The peer is a process that logs 100 float32 values a sample: one message a sample, as its channels are used,
and also 50 samples a message, as we send them. Viewers run in this process and are not counted.
"""

import argparse
import asyncio
import json
import struct
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable
from functools import partial

import psutil
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

from benchmarks.harness import Server, cpu_s, serve, times_in
from benchmarks.tables import verdict

CHANNELS = 100
VIEWERS = (1, 5)
Viewer = Callable[[list[int]], Awaitable[None]]


def run_peer(rows: int) -> None:
    import foxglove

    server = foxglove.start_server(host="127.0.0.1", port=0)
    schema = foxglove.Schema(name="samples", encoding="raw", data=b"float32")
    channel = foxglove.Channel("/samples", schema=schema, message_encoding="raw")
    print(server.port, flush=True)
    payload, due = bytes(rows * (8 + 4 * CHANNELS)), time.monotonic()
    while True:
        due += rows / 1000
        time.sleep(max(0.0, due - time.monotonic()))
        channel.log(payload)


async def watch_peer(port: int, received: list[int]) -> None:
    protocols = [Subprotocol("foxglove.sdk.v1")]
    async with connect(
        f"ws://127.0.0.1:{port}", subprotocols=protocols, proxy=None, close_timeout=1
    ) as socket:
        async for message in socket:
            if isinstance(message, bytes):
                received[0] += (len(message) - struct.calcsize("<BIQ")) // (8 + 4 * CHANNELS)
            elif (said := json.loads(message))["op"] == "advertise":
                wanted = [{"id": 1, "channelId": channel["id"]} for channel in said["channels"]]
                await socket.send(json.dumps({"op": "subscribe", "subscriptions": wanted}))


async def watch_ours(server: Server, session_id: int, received: list[int]) -> None:
    async with server.stream(session_id) as socket:
        available = json.loads(await socket.recv())["available"]
        await socket.send(json.dumps({"type": "subscribe", "channels": available[:CHANNELS]}))
        async for message in socket:
            if isinstance(message, bytes):
                received[0] += len(times_in(message))


async def measure(process: psutil.Process, viewer: Viewer, viewers: int, seconds: float) -> float:
    """Percent of a core for each viewer, scaled to a full 1000 samples a second each."""
    received = [0]
    tasks = [asyncio.ensure_future(viewer(received)) for _ in range(viewers)]
    await asyncio.sleep(2)
    before, received[0] = cpu_s(process), 0
    await asyncio.sleep(seconds)
    used, rows = cpu_s(process) - before, received[0]
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
    return 100 * used / (rows / 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--peer", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.peer:
        run_peer(options.peer)

    def costs(process: psutil.Process, viewer: Viewer) -> list[float]:
        return [asyncio.run(measure(process, viewer, count, options.seconds)) for count in VIEWERS]

    with serve() as server:
        results = {
            "Flexgait": costs(server.process, partial(watch_ours, server, server.walk(server.add_patient())))
        }
    for rows, name in ((1, "foxglove-sdk, a message a sample"), (50, "foxglove-sdk, 50 samples a message")):
        with subprocess.Popen(
            [sys.executable, "-m", "benchmarks.relay", "--peer", str(rows)], stdout=subprocess.PIPE
        ) as peer:
            try:
                assert peer.stdout is not None
                results[name] = costs(
                    psutil.Process(peer.pid), partial(watch_peer, int(peer.stdout.readline()))
                )
            finally:
                peer.kill()
    print(f"{'% of a core for each viewer':36}" + "".join(f"{f'{count} watching':>12}" for count in VIEWERS))
    for name, figures in results.items():
        print(f"{name:36}" + "".join(f"{figure:12.2f}" for figure in figures))
    ours, theirs, _ = results.values()
    worst = max(our / their for our, their in zip(ours, theirs, strict=True))
    print(f"At worst {worst:.2f} of the peer at a message a sample: 0.5 is {verdict(worst <= 0.5)}.")


if __name__ == "__main__":
    main()
