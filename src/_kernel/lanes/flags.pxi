# The solvers compare with NaN and divide by zero on purpose, and need rounding to the nearest. A caller may trap such
# operations, as Fortran programs often do, or read their flags, as NumPy does after np.vectorize. So a call works in
# the default floating-point state, and puts the caller's back.

cdef extern from * nogil:
    """
    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    // <cfenv> would also save the x87 unit, which takes as long as a whole state from a table.
    namespace {
    struct KeptFlags {
        unsigned int before = 0;
        bool is_kept = false;
        void keep() {
            before = _mm_getcsr(), is_kept = true;
            if ((before & ~_MM_EXCEPT_MASK) != _MM_MASK_MASK) _mm_setcsr(_MM_MASK_MASK);
        }
        ~KeptFlags() { if (is_kept && _mm_getcsr() != before) _mm_setcsr(before); }
    };
    }
    #else
    #include <cfenv>
    namespace {
    struct KeptFlags {
        std::fenv_t before;
        bool is_kept = false;
        void keep() { std::fegetenv(&before), std::fesetenv(FE_DFL_ENV), is_kept = true; }
        ~KeptFlags() { if (is_kept) std::fesetenv(&before); }
    };
    }
    #endif
    """
    # A local variable. When its function returns, the state is again that at `keep`.
    cdef cppclass KeptFlags:
        void keep() noexcept
