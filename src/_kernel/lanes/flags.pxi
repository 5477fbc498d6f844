# The solvers compare with NaN and divide by zero on purpose. NumPy reads the processor's floating-point flags after
# np.vectorize has called us, so a call puts them back as it found them.

cdef extern from * nogil:
    """
    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    // <cfenv> would also save the x87 unit, which takes as long as a whole state from a table.
    struct KeptFlags {
        unsigned int before = 0;
        bool is_kept = false;
        void keep() { before = _mm_getcsr(), is_kept = true; }
        ~KeptFlags() { if (is_kept && _mm_getcsr() != before) _mm_setcsr(before); }
    };
    #else
    #include <cfenv>
    struct KeptFlags {
        int before = FE_ALL_EXCEPT;
        void keep() { before = std::fetestexcept(FE_ALL_EXCEPT); }
        ~KeptFlags() { if (int raised = std::fetestexcept(FE_ALL_EXCEPT) & ~before) std::feclearexcept(raised); }
    };
    #endif
    """
    # A local variable. When its function returns, the flags are again those at `keep`.
    cdef cppclass KeptFlags:
        void keep() noexcept
