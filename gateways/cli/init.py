"""`pillarsim init`"""

from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from gateways.errors import UserError
from gateways.textfiles import for_terminal

STARTER = Path(__file__).with_name("starter")
"""The examples of `config/`, which a wheel does not have. A test keeps the two alike."""


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where they go.")] = Path("config"),
) -> None:
    """Write example settings and scenarios. A file that is already there is kept."""
    for source in sorted(path for path in STARTER.rglob("*") if path.is_file()):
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
