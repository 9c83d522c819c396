"""The OpenAPI description and its page, which loads nothing from elsewhere and runs no inline script."""

from importlib.resources import files
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, JSONResponse, Response

from flexgait_server.auth.access import Anyone

router = APIRouter(include_in_schema=False)

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Flexgait API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/api/docs/swagger-ui.css">
<div id="api"></div>
<script src="/api/docs/swagger-ui-bundle.js"></script>
<script src="/api/docs/start.js"></script>
</html>
"""
_START = 'SwaggerUIBundle({ url: "/api/openapi.json", dom_id: "#api", validatorUrl: null });\n'


@router.get("/api/openapi.json")
@router.get("/openapi.json")
def description(_: Anyone, request: Request) -> JSONResponse:
    schema = request.app.openapi()
    token = {"type": "http", "scheme": "bearer", "description": "From `flexgait token NAME`."}
    components = schema["components"] | {"securitySchemes": {"token": token}}
    return JSONResponse(schema | {"components": components, "security": [{"token": []}]})


@router.get("/api/docs")
@router.get("/docs")
def page(_: Anyone) -> HTMLResponse:
    return HTMLResponse(_PAGE)


@router.get("/api/docs/{name}")
def asset(_: Anyone, name: Literal["swagger-ui.css", "swagger-ui-bundle.js", "start.js"]) -> Response:
    content = _START if name == "start.js" else (files("fastapi_swagger.resources") / name).read_bytes()
    return Response(content, media_type="text/css" if name.endswith(".css") else "text/javascript")
