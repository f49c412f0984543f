"""`pillarsim init`"""

from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from gateways.errors import UserError
from gateways.textfiles import for_terminal

_IN_A_WHEEL = Path(__file__).with_name("starter")
STARTER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[2] / "config"
_ONLY_FOR_COMPOSE = "docker.toml"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where they go.")] = Path("config"),
) -> None:
    """Write example settings and scenarios. A file that is already there is kept."""
    for source in sorted(STARTER.rglob("*")):
        if source.is_dir() or source.name == _ONLY_FOR_COMPOSE:
            continue
        target = folder / source.relative_to(STARTER)
        try:
            is_new = _create(target, source.read_bytes())
        except OSError as error:
            problem = f"cannot write {target} ({error.strerror}): name another folder"
            raise UserError(for_terminal(problem)) from None
        print(for_terminal(f"{'wrote' if is_new else 'kept '} {target}"))
    print("\nTry:")
    for command, name in (("run", "scenarios"), ("serve --config", "pillarsim.toml")):
        print(for_terminal(f"  pillarsim {command} {quote(str(folder / name))}"))


def _create(path: Path, content: bytes) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # The next run would keep half a file.
        raise
    return True
