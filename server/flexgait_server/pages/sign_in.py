"""The one page that needs no sign-in."""

from fastapi import APIRouter, Request, Response

from flexgait_server.access import Visitor
from flexgait_server.pages import Page, render

router = APIRouter()


@router.get("/sign-in")
def sign_in(request: Request, user: Visitor) -> Response:
    return render(request, user, Page("/sign-in", "Sign in", "accounts/sign-in.html", "accounts/sign-in.js"))
