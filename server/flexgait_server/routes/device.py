"""A robot's link, as docs/engineer/robot-protocol.md describes it."""

from fastapi import APIRouter, WebSocket

from flexgait.device.protocol import PATH
from flexgait_server.deps import App
from flexgait_server.devices.connection import Connection
from flexgait_server.devices.robots import CallingRobot

router = APIRouter()


@router.websocket(PATH)
async def device_link(caller: CallingRobot, services: App, socket: WebSocket) -> None:
    await socket.accept()
    await Connection(socket, caller, services).serve()
