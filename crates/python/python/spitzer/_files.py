"""Files that are replaced only when they are complete."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator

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
