"""Keeps what was read from CoolProp on disk, so that a new process need not import it.

An entry is a SHA-256 line followed by JSON. Whatever goes wrong here costs time, never a result.
"""

import contextlib
import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from .._kernel import instruction_set
from . import coolprop
from .substance import Substance


def _folder() -> Path | None:
    if (chosen := os.environ.get("THERMCOND_CACHE_DIR")) is not None:
        return Path(chosen) if chosen else None
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base, "thermcond")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "thermcond"


@cache
def _versions() -> str:
    """Both versions, and a digest of our own part, which can change in a checkout under one version."""
    package = Path(__file__).parents[1]
    sources = [*sorted(package.glob("_thermo/*.py")), *sorted(package.glob("data/*.toml"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    return f"{sys.modules['thermcond'].__version__}-{digest}-coolprop-{version('CoolProp')}"


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(f"{_versions()} {key} ".encode() + body).hexdigest().encode()


def _load(path: Path, key: str) -> Substance | None:
    try:
        checksum, _, body = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return Substance(**json.loads(body)) if checksum == _checksum(key, body) else None


def _save(path: Path, key: str, substance: Substance) -> None:
    body = json.dumps(vars(substance)).encode()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            draft.write_bytes(_checksum(key, body) + b"\n" + body)
            draft.replace(path)


class Cache:
    """Serves the making of one fluid.

    It is off once the program has imported CoolProp, whose mixing parameters and reference states the
    program may since have changed.
    """

    def __init__(self) -> None:
        self._folder: Path | None = None
        if not coolprop.is_loaded():
            with contextlib.suppress(PackageNotFoundError, RuntimeError, OSError):  # not installed, or no home
                folder = _folder()
                self._folder = folder and folder / _versions()

    def get(self, key: str, read: Callable[[], Substance]) -> Substance:
        if self._folder is None:
            return read()
        # The instruction sets round differently, and a cached run must equal an uncached one to the bit.
        key = f"{instruction_set} {key}"
        path = self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.json"
        if (substance := _load(path, key)) is None:
            substance = read()
            _save(path, key, substance)
        return substance
