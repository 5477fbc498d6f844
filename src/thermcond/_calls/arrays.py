"""Takes arrays of any shape, stride and type through a function of flat float64 chunks, on threads."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._basics.interruption import errors_of_call
from .._basics.symbols import refuse_symbols
from .._basics.types import Cause, Floats

#: Large enough to hide Python's share, small enough for buffers that stay in cache.
CHUNK = 16384

#: Takes the flat index of a chunk's first state and the chunks; returns causes indexed within the chunk.
Work = Callable[..., list[Cause]]


def numeric(name: str, value: Any) -> NDArray[Any]:
    """An array of real numbers. It is not copied if it is one already."""
    if type(value) is np.ndarray and value.dtype.kind in "fiu":
        return value
    try:
        array = _converted(name, value)
    except Exception:
        refuse_symbols(name, value)
        raise
    if type(value) is not float and np.isnan(array).any():
        refuse_symbols(name, value)
    return array


def _converted(name: str, value: Any) -> NDArray[Any]:
    if isinstance(value, (list, tuple)) and any(hasattr(kind, "m_as") for kind in set(map(type, value))):
        raise TypeError(f"{name} is a list of quantities, which would lose their units; make it one quantity")
    array = np.asarray(value)
    if array.dtype.kind == "O" and not any(isinstance(item, str | bytes) for item in array.flat):
        try:
            return array.astype(float)
        except (TypeError, ValueError, OverflowError):
            pass
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be real numbers in SI units, not {value if array.ndim == 0 else array.dtype!r}")
    return array


def common_shape(arrays: dict[str, NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes of {shapes} do not broadcast") from None


def check_out(out: Any, shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray) or isinstance(out, np.ma.MaskedArray) or out.dtype != np.float64:
        raise TypeError("out must be a NumPy array of float64")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but the states have shape {shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")


def safe_beside(out: Floats, array: NDArray[Any]) -> NDArray[Any]:
    """A copy if writing `out` could spoil states still to be read. Being `out` itself is harmless."""
    if not np.may_share_memory(out, array):
        return array
    same = all(
        out.__array_interface__[key] == array.__array_interface__[key] for key in ("shape", "strides", "typestr")
    )
    return array if same and out.ctypes.data == array.ctypes.data else array.copy()


def check_threads(threads: Any) -> None:
    if not isinstance(threads, Integral) or threads < 1:
        raise ValueError(f"threads must be a whole number from 1 up, not {threads!r}")


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cap := os.environ.get("THERMCOND_NUM_THREADS", "").strip():
        if not cap.isdecimal() or int(cap) < 1:
            raise ValueError(f"THERMCOND_NUM_THREADS must be a whole number from 1 up, not {cap!r}")
        return min(cores, int(cap))
    # Job schedulers and Dask set this one to keep libraries within their share of a machine.
    cap = os.environ.get("OMP_NUM_THREADS", "").strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) else cores


def _filled(shape: tuple[int, ...], array: NDArray[Any]) -> Floats:
    copy = np.empty(shape)
    copy[...] = array
    return copy.ravel()


def in_chunks(
    work: Work,
    inputs: Sequence[NDArray[Any]],
    shape: tuple[int, ...],
    out: Floats | None,
    threads: int | None,
    chunk_size: int = CHUNK,
) -> list[Cause]:
    size = math.prod(shape)
    if size > chunk_size:
        return _in_many_chunks(work, inputs, out, threads, chunk_size)
    outputs = [] if out is None else [np.empty(size)]
    causes = work(0, *(_filled(shape, array) for array in inputs), *outputs) if size else []
    if out is not None:
        out[...] = outputs[0].reshape(shape)
    return causes


def _in_many_chunks(
    work: Work, inputs: Sequence[NDArray[Any]], out: Floats | None, threads: int | None, chunk_size: int
) -> list[Cause]:
    """Threads are started for this call alone, so a later fork finds none half alive."""
    outputs = [] if out is None else [out]
    modes: Any = [["readonly", "aligned"]] * len(inputs) + [["writeonly", "aligned"]] * len(outputs)
    template = np.nditer(
        [*inputs, *outputs],
        flags=["external_loop", "buffered", "ranged", "delay_bufalloc"],
        op_flags=modes,
        op_dtypes=[np.float64] * (len(inputs) + len(outputs)),
        casting="same_kind",
        order="C",
        buffersize=chunk_size,
    )
    size = template.itersize
    starts = iter(range(0, size, 2 * chunk_size))
    lock = threading.Lock()  # noqa: TID251, since it ends with this call
    causes: list[Cause] = []
    errors: list[BaseException] = []

    def take_chunks() -> None:
        token = errors_of_call.set(errors)
        try:
            while not errors:
                with lock:
                    if (start := next(starts, None)) is None:
                        return
                    chunks: Any = template.copy()
                with chunks:
                    chunks.iterrange = (start, min(start + 2 * chunk_size, size))
                    for chunk in chunks:
                        at = chunks.iterindex
                        causes.extend([(code, n, at + i, a, b) for code, n, i, a, b in work(at, *chunk)])
        except BaseException as error:  # Ctrl-C too: it stops the other threads, and is raised again below
            errors.append(error)
        finally:
            errors_of_call.reset(token)

    count = 1 if size <= 2 * chunk_size else min(threads or default_threads(), -(-size // (2 * chunk_size)))
    helpers = [threading.Thread(target=take_chunks, name="thermcond") for _ in range(count - 1)]
    with template:
        try:
            for helper in helpers:
                helper.start()
            take_chunks()
        except BaseException as error:
            errors.append(error)
        for helper in helpers:
            while helper.is_alive():
                try:
                    helper.join()
                except BaseException as error:  # Ctrl-C, after this thread has run out of chunks
                    errors.append(error)
    if errors:
        raise errors[0]
    return causes
