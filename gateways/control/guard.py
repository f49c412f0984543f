"""Who may use the HTTP port, by request or by WebSocket, and how much they may send."""

import hmac
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocket

MAX_BODY_BYTES = 65_536
PAGE = "/"
PAGE_FILES = "/dashboard/static/"
SIGN_IN = "/dashboard/sign-in"

_ON_EVERY_ANSWER = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-cache",
}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token
        # Every port of a host is sent its cookies, so ours does not spell out the token.
        self._cookie = hmac.new((token or "").encode(), b"dashboard", "sha256").hexdigest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_ON_EVERY_ANSWER)
            await send(message)

        request = HTTPConnection(scope)
        refusal = self._refusal(request)
        if scope["type"] == "http":
            answer = refusal or self._sign_in(request) or self._app
            await answer(scope, receive, send_with_headers)
        elif refusal is None:
            await self._app(scope, receive, send)
        else:
            await WebSocket(scope, receive, send).send_denial_response(refusal)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        headers, path = request.headers, request.scope["path"]
        is_read = request.scope.get("method") in ("GET", "HEAD")
        if is_read and path == "/health":
            return None
        # Another site could otherwise point its own name at 127.0.0.1.
        if self._token is None and not is_loopback(_host(request)[0]):
            return _error(
                403, "without http.token, the Host must be localhost or a loopback address"
            )
        # The page and its files hold no data: a link may lead there, and it asks for the token.
        is_page = is_read and path == PAGE
        if not is_page and _is_foreign(request):
            return _error(403, "a page from another origin may not use this API")
        is_public = is_page or (is_read and path.startswith(PAGE_FILES))
        if not (is_public or self._has_token(request)):
            return _error(401, "send the token as Authorization: Bearer TOKEN")
        if "transfer-encoding" in headers:
            return _error(411, "send the body with a Content-Length")
        if int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return _error(413, f"a body may be at most {MAX_BODY_BYTES} bytes")
        return None

    def _has_token(self, request: HTTPConnection) -> bool:
        if self._token is None:
            return True
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return _same(given, self._token)
        return _same(request.cookies.get(_cookie_name(request), ""), self._cookie)

    def _sign_in(self, request: HTTPConnection) -> Response | None:
        """Turn the token into a cookie, whether it came in the banner's link or from the page."""
        route = request.scope["method"], request.scope["path"]
        answer: Response
        if route == ("POST", SIGN_IN):
            answer, given = Response(status_code=204), self._token or ""  # Checked already.
        elif route == ("GET", PAGE) and "token" in request.query_params:
            answer, given = RedirectResponse(PAGE, 303), request.query_params["token"]
        else:
            return None
        if self._token is not None and _same(given, self._token):
            answer.set_cookie(_cookie_name(request), self._cookie, httponly=True, samesite="strict")
        return answer


def _is_foreign(request: HTTPConnection) -> bool:
    """A link, an image or a script sends no Origin, so the browser's other marks count too."""
    headers = request.headers
    if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        return True
    source = headers.get("origin", headers.get("referer"))
    if source is None:
        return False
    authority = source.partition("://")[2].partition("/")[0]
    return not authority or authority.lower() != headers.get("host", "").lower()


def _cookie_name(request: HTTPConnection) -> str:
    """By the port as the browser sees it, so that exchanges on one host each keep their own."""
    return f"pillarsim-{_host(request)[1]}"


def _host(request: HTTPConnection) -> tuple[str, int]:
    try:
        address = urlsplit(f"//{request.headers.get('host', '')}")
        return address.hostname or "", address.port or 80
    except ValueError:
        return "", 80


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())


def _error(status: int, detail: str) -> Response:
    return JSONResponse({"detail": detail}, status)
