"""The C library through ctypes, and C programs that are built against it."""

import ctypes
import os
import shutil
import struct
import subprocess
import zlib
from ctypes import c_char_p, c_int, c_size_t, c_void_p

import numpy as np
import pytest

from thermcond._export.source import LIBRARY, TEMPLATES

library = ctypes.CDLL(str(LIBRARY))
for name, result, arguments in [
    ("tc_open", c_void_p, [c_char_p, c_char_p, c_size_t]),
    ("tc_close", None, [c_void_p]),
    ("tc_input_count", c_int, [c_void_p]),
    ("tc_output_count", c_int, [c_void_p]),
    ("tc_input_name", c_char_p, [c_void_p, c_int]),
    ("tc_output_name", c_char_p, [c_void_p, c_int]),
    ("tc_call", c_int, [c_void_p] * 3),
    ("tc_jacobian", c_int, [c_void_p] * 4),
    ("tc_call_many", None, [c_void_p, c_size_t, c_void_p, c_void_p, c_void_p]),
]:
    getattr(library, name).restype, getattr(library, name).argtypes = result, arguments

# With a sanitizer, the library keeps its uses of Python, and only Python can load it.
stands_alone = pytest.mark.skipif("san.so" in os.environ.get("LD_PRELOAD", ""), reason="a build with a sanitizer")


class Opened:
    """Each call takes a row for each state, and returns the statuses last."""

    handle = None

    def __init__(self, path):
        error = ctypes.create_string_buffer(b"x" * 999)
        self.handle = library.tc_open(os.fsencode(path), error, len(error))
        assert bool(self.handle) != bool(error.value)
        if not self.handle:
            raise ValueError(os.fsdecode(error.value))
        self.width, self.height = library.tc_input_count(self.handle), library.tc_output_count(self.handle)

    def __del__(self, close=library.tc_close):
        close(self.handle)

    def _each(self, function, states, *shapes):
        found = [np.full((len(states), *shape), -7.0) for shape in shapes]
        rows = zip(np.ascontiguousarray(states, float), *found, strict=True)
        return *found, np.array([function(self.handle, *(part.ctypes.data for part in row)) for row in rows])

    def call(self, states):
        return self._each(library.tc_call, states, [self.height])

    def jacobian(self, states):
        return self._each(library.tc_jacobian, states, [self.height], [self.height, self.width])

    def call_many(self, states):
        states = np.ascontiguousarray(states, float)
        found = np.full((len(states), self.height), -7.0), np.full(len(states), -7, np.intc)
        library.tc_call_many(self.handle, len(states), *(each.ctypes.data for each in (states, *found)))
        return found


def sealed(data):
    """With the size and the checksum that the manual describes."""
    rest = data[12:24] + struct.pack("<Q", len(data)) + data[32:]
    return bytes(data[:8] + struct.pack("<I", zlib.crc32(rest)) + rest)


def tables_start(data):
    return struct.unpack_from("<Q", data, 16)[0]


def require(program):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")


def built(source, target, *flags):
    require("cc")
    linking = f"-L{LIBRARY.parent}", f"-Wl,-rpath,{LIBRARY.parent}", "-lthermcond", "-lm", "-pthread"
    subprocess.run(["cc", "-O2", f"-I{TEMPLATES}", *flags, source, *linking, "-o", target], check=True)
    return target
