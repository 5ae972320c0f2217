"""Lets in only the browser that was given the token, and only from the playground's own page."""

import secrets

from flask import Flask, redirect, request
from werkzeug import Response

_HEADERS = {
    # The editor writes its own style sheets. Pictures come as data, and are shown only in <img>.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_NO_TOKEN = (
    "Open the address that `patternlang playground` printed: it holds the token.\n"
    'For a link that holds a spec, run `patternlang playground "LINK"`,\n'
    "or paste it under Open in any playground.\n"
)


def _refusal(reason: str) -> Response:
    return Response(reason, 403, mimetype="text/plain")


def protect(app: Flask, port: int, token: str) -> None:
    """Make the app refuse a wrong host, origin or token, and send security headers."""
    # A browser leaves the default port out of the host that it names.
    hosts = [f"{host}:{port}".removesuffix(":80") for host in ("127.0.0.1", "localhost")]
    # Browsers share cookies among ports.
    cookie = f"patternlang-{port}"

    def is_token(given: str) -> bool:
        return secrets.compare_digest(given.encode("utf-8", "replace"), token.encode())

    @app.before_request
    def admit() -> Response | None:
        host = request.headers.get("Host")
        if host not in hosts:
            return _refusal("The playground answers only to its own address.\n")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return _refusal("The playground answers only to its own page.\n")
        if request.path == "/" and is_token(request.args.get("token", "")):
            # The token leaves the address bar, so that no copied link holds it.
            response = redirect("/")
            response.set_cookie(cookie, token, httponly=True, samesite="Lax")
            return response
        if not is_token(request.cookies.get(cookie, "")):
            return _refusal(_NO_TOKEN)
        return None

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
