"""How a command calls the control API of a running exchange."""

from typing import Any

import httpx

from gateways.cli.options import http_url
from gateways.cli.settings import Settings
from gateways.errors import StoppedError
from gateways.textfiles import for_terminal


def get(settings: Settings, route: str, **query: str | None) -> Any:
    http = settings.http
    url = http_url(http.host, http.port)
    headers = {"Authorization": f"Bearer {http.token.get_secret_value()}"} if http.token else {}
    params = {name: value for name, value in query.items() if value is not None}
    try:
        answer = httpx.get(url + route, params=params, headers=headers, trust_env=False, timeout=60)
        body = answer.json()
    except (httpx.TransportError, ValueError):
        raise StoppedError(
            f"no exchange answers at {url}: start `pillarsim serve`, or set --http-port"
        ) from None
    if answer.status_code == 401:
        raise StoppedError("the exchange needs its token: set http.token or PILLARSIM_HTTP__TOKEN")
    if answer.is_error:
        raise StoppedError(for_terminal(str(body.get("detail", answer.reason_phrase))))
    return body
