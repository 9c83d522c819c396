"""The stream of a session's samples, as docs/engineer/stream.md describes it."""

from fastapi import APIRouter, WebSocket

from flexgait_server.access import SignedIn
from flexgait_server.deps import App
from flexgait_server.live.viewer import Viewer
from flexgait_server.schemas import PathId

router = APIRouter()


@router.websocket("/api/sessions/{session_id}/stream")
async def stream(
    user: SignedIn, session_id: PathId, services: App, socket: WebSocket, play: bool = True
) -> None:
    await socket.accept()
    await Viewer(socket, user, session_id, services, play=play).serve()
