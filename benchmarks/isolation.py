"""A network namespace with only a loopback, since the peer listens on every interface."""

import os
import subprocess
import sys

_INSIDE = "BENCHMARK_HAS_OWN_NETWORK"
_WITH_LOOPBACK = ("sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh")


def namespace_command() -> list[str] | None:
    """What goes before a command to run it in a new namespace, if one can be made here."""
    for flags in (["--net"], ["--net", "--map-root-user"]):
        command = ["unshare", *flags, *_WITH_LOOPBACK]
        try:
            if subprocess.run([*command, "true"], capture_output=True).returncode == 0:
                return command
        except FileNotFoundError:
            break
    return None


def isolate() -> bool:
    """Starts this program again in a namespace. Returns True there, or False if there is none."""
    if os.environ.get(_INSIDE) == str(os.getpid()):
        return True
    if command := namespace_command():
        again = [*command, sys.executable, *sys.orig_argv[1:]]
        os.execvpe(again[0], again, os.environ | {_INSIDE: str(os.getpid())})
    return False
