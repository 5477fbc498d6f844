"""Keeps bytes on disk between runs.

An entry is a SHA-256 line followed by its bytes. Whatever goes wrong here costs time, never a result.
"""

import contextlib
import hashlib
import os
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path

from .._kernel import instruction_set
from . import cache_room

_CHECKSUM_LENGTH = 65


def _coolprop_version() -> str:
    """importlib.metadata comes last: its import is a tenth of a short program's time."""
    if loaded := getattr(sys.modules.get("CoolProp"), "__dict__", {}).get("__version__"):
        return str(loaded)
    folder = next((Path(each) for each in sys.path if os.path.isdir(os.path.join(each, "CoolProp"))), None)
    if folder and len(records := list(folder.glob("[Cc]ool[Pp]rop-*.dist-info"))) == 1:
        return records[0].stem.partition("-")[2]
    from importlib.metadata import version

    return version("CoolProp")


@cache
def _versions() -> str:
    """Both versions, and a digest of our own part, which can change in a checkout under one version."""
    package = Path(__file__).parents[1]
    sources = [
        path for kind in ("_thermo/*.py", "_functions/*.py", "data/*.toml") for path in sorted(package.glob(kind))
    ]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    return f"{sys.modules['thermcond'].__version__}-{digest}-coolprop-{_coolprop_version()}"


def _root() -> Path | None:
    if (chosen := os.environ.get("THERMCOND_CACHE_DIR")) is not None:
        return Path(chosen).expanduser() if chosen else None
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base, "thermcond")
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "thermcond"


def _path(key: str) -> Path | None:
    try:
        root = _root()
        return root and root / _versions() / hashlib.sha256(key.encode()).hexdigest()[:24]
    except (ModuleNotFoundError, RuntimeError, OSError):  # not installed, or no home
        return None


def is_on() -> bool:
    return _path("") is not None


def _checksum(key: str, body: bytes) -> bytes:
    digest = hashlib.sha256(f"{_versions()} {key} ".encode())
    digest.update(body)
    return digest.hexdigest().encode() + b"\n"


def load(key: str) -> bytes | None:
    if path := _path(key):
        with contextlib.suppress(OSError), path.open("rb", buffering=0) as file:
            checksum, body = file.read(_CHECKSUM_LENGTH), file.readall()
            if checksum == _checksum(key, body):
                with contextlib.suppress(OSError):
                    os.utime(path)  # what is in use is dropped last
                return body
    return None


def save(key: str, body: bytes) -> None:
    if path := _path(key):
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
        with contextlib.suppress(OSError):
            try:
                if not cache_room.make(path.parent, _CHECKSUM_LENGTH + len(body)):
                    return
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_checksum(key, body) + body)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def computed(inputs: object, compute: Callable[[], bytes]) -> bytes:
    """For a result that follows from `inputs` alone, so that it cannot go stale."""
    # The instruction sets round differently, and a cached run must equal an uncached one to the bit.
    key = f"{instruction_set} {inputs!r}"
    if (body := load(key)) is None:
        save(key, body := compute())
    return body
