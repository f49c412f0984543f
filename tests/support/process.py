"""The `pillarsim` command, in a process of its own."""

import json
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager

from tests.support.exchange import Exchange

COMMAND = [sys.executable, "-m", "pillarsim"]
MANUAL_FEED = '[feed]\nsource = "manual"\n'


def pillarsim(*args, **options):
    command = [*COMMAND, *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


class Served(Exchange):
    @classmethod
    @contextmanager
    def started(cls, folder, settings=MANUAL_FEED, *flags, command=COMMAND, **options):
        (folder / "settings.toml").write_text(settings)
        flags = ["--config", "settings.toml", "--fix-port", "0", "--http-port", "0", *flags]
        with ExitStack() as stack:
            log = stack.enter_context(tempfile.NamedTemporaryFile("r"))
            process = subprocess.Popen(
                [*command, "serve", *flags],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=stack.enter_context(open(log.name, "a")),  # noqa: PTH123
                text=True,
                **options,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            banner = ""
            while banner.count("\n\n") < 3:
                line = process.stdout.readline()
                assert line, log.read()
                banner += line
            ports = re.findall(r"(?:FIX|HTTP) +\S+:(\d+)\n", banner)
            served = cls(stack, *map(int, ports))
            served.process, served.banner, served._log = process, banner, log
            yield served

    def errors(self):
        self._log.seek(0)
        return self._log.read()

    def logged(self, event):
        lines = [json.loads(line) for line in self.errors().splitlines() if line.startswith("{")]
        return [line for line in lines if line["event"] == event]

    def kill(self):
        self.process.kill()
        self.process.wait()
