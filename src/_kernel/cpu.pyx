# cython: language_level=3
"""Which instruction sets this processor and operating system can run."""

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    #define HAS_AVX2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #define HAS_AVX512() (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    #else
    #define HAS_AVX2() 0
    #define HAS_AVX512() 0
    #endif
    """
    bint HAS_AVX2()
    bint HAS_AVX512()


def instruction_sets():
    """The runnable instruction sets, slowest first."""
    names = ["baseline"]
    if HAS_AVX2():
        names.append("avx2")
        if HAS_AVX512():
            names.append("avx512")
    return names
