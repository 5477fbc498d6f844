# cython: language_level=3
"""Which instruction sets this processor and operating system can run."""

cdef extern from "cpu.h":
    bint runs_avx2()
    bint runs_avx512()


def instruction_sets():
    """The runnable instruction sets, slowest first."""
    names = ["baseline"]
    if runs_avx2():
        names.append("avx2")
        if runs_avx512():
            names.append("avx512")
    return names
