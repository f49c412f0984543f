"""Starts `pillarsim._child`, and talks to it in lines of JSON."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

_STOP_SECONDS = 10


class ExchangeProcess:
    def __init__(self) -> None:
        variables = {k: v for k, v in os.environ.items() if not k.startswith("PILLARSIM_")}
        # With -P and our own folder first, no module of the user's can stand in for one of ours.
        folders = (str(Path(__file__).parent.parent), variables.get("PYTHONPATH"))
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "pillarsim._child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=variables,
            # Ctrl-C is for pytest, which then stops the exchange in good order.
            start_new_session=True,
        )

    def ask(self, request: object) -> Any:
        """Raises ValueError if the request is refused."""
        __tracebackhide__ = True  # pytest would print the request, which may hold passwords.
        assert self._child.stdin is not None
        assert self._child.stdout is not None
        self._child.stdin.write(json.dumps(request, default=str).encode() + b"\n")
        self._child.stdin.flush()
        line = self._child.stdout.readline()
        if not line:
            raise ConnectionError("the exchange has stopped: the captured stderr says why")
        reply = json.loads(line)
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply["answer"]

    def stop(self) -> None:
        try:
            # Closing the pipe is not enough if the test has forked, since the fork holds it too.
            self._child.communicate(b"null\n", _STOP_SECONDS)
        finally:
            self._child.kill()
            self._child.wait()
