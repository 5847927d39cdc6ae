"""Files that are replaced only when they are complete."""

import contextlib
import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any

from ._tables import Path


@contextlib.contextmanager
def replacing(path: Path, keyword: str) -> Iterator[str]:
    """Give a draft, which then takes the place of `path`. What cannot be written fails now, not after the work."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{keyword} is {path!r}, but must be a file's path")
    target = os.path.realpath(path)
    try:
        if os.path.exists(target):
            if not os.path.isfile(target):
                raise ValueError(f"{keyword} is '{path}', but must be a regular file")
            open(target, "ab").close()
        scratch = tempfile.TemporaryDirectory(dir=os.path.dirname(target), ignore_cleanup_errors=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    with scratch as folder:
        yield (draft := os.path.join(folder, "draft"))
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)


@contextlib.contextmanager
def destination(output: Any) -> Iterator[str]:
    """Give a draft, which then replaces the path `output`, or is copied to it if it is an open file."""
    if not hasattr(output, "write"):
        with replacing(output, "output") as draft:
            yield draft
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield (draft := os.path.join(folder, "draft"))
        is_text = isinstance(output, io.TextIOBase) or hasattr(output, "encoding")
        options: dict[str, Any] = {"encoding": "utf-8", "newline": ""} if is_text else {"mode": "rb"}
        with open(draft, **options) as file:
            shutil.copyfileobj(file, output)


def is_same_file(one: Any, other: Any) -> bool:
    """Whether two paths or open files are one file on disk."""
    try:
        first, second = (os.stat(file.fileno() if hasattr(file, "fileno") else file) for file in (one, other))
    except (OSError, TypeError, ValueError):
        return False
    return os.path.samestat(first, second)
