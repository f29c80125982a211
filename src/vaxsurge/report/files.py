"""Write several files whole, or leave everything as it was."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from vaxsurge.core.messages import InputError


def check_target(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse a path that can't be written, or that is one of the inputs."""
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"Can't write {path}: there is no folder {str(path.parent)!r}. "
                "Create it, or choose another.",
                "output",
            )
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"Can't write {path}: it is not a file. Use another name.", "output")
        if any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError(
                f"Can't write {path}: it is an input of this run. Use another name.", "output"
            )
        # Fails on a read-only file, and on Windows on one that Excel has open.
        path.open("r+b").close()
    except OSError as error:
        raise _refusal(path, error) from None


def write_all(contents: Mapping[Path, bytes]) -> None:
    """Write beside each target first. Only when all are on disk do they take their names."""
    drafts: dict[Path, Path] = {}
    olds: list[Path] = []
    path = Path()
    try:
        with ExitStack() as undo:
            for path, content in contents.items():
                drafts[path] = draft = _beside(path.resolve())
                undo.callback(_remove, draft)
                with draft.open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            for number, (path, draft) in enumerate(drafts.items(), 1):
                target = path.resolve()
                if not target.exists():
                    undo.callback(_remove, target)
                else:
                    draft.chmod(target.stat().st_mode)
                    # Nothing can fail after the last, so its old file needs no keeping.
                    if number < len(drafts):
                        olds.append(target.replace(_beside(target)))
                        undo.callback(olds[-1].replace, target)
                draft.replace(target)
            undo.pop_all()
    except OSError as error:
        raise _refusal(path, error) from None
    for old in olds:
        _remove(old)


def _beside(path: Path) -> Path:
    return path.with_name(f".vaxsurge-{os.urandom(6).hex()}.tmp")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _refusal(path: Path, error: OSError) -> InputError:
    remedy = (
        "Close it if it is open in Excel or another program, or choose another name or folder."
        if isinstance(error, PermissionError)
        else "Choose another name or folder."
    )
    return InputError(f"Can't write {path}: {error.strerror or error}. {remedy}", "output")
