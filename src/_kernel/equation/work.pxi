# The scratch memory of one call. It lives on the heap, since a thread may have only 128 KB of stack.

from libc.stdlib cimport calloc, free

cdef enum:
    MAX_REGISTERS = 1500
    MAX_COLUMNS = 48
    SPARE_VECS = 2400

# All that depends on temperature alone. slope and curve are a shape's first and second derivative over itself.
cdef struct Isotherm:
    vec tau
    vec factor[MAX_FACTORS]
    vec slope[MAX_SHAPES]
    vec curve[MAX_SHAPES]

# All that depends on density alone. w1 and w2 are D applied once and twice to the logarithm of an envelope.
cdef struct Isochore:
    vec power[MAX_POWER + 1]
    vec envelope[MAX_ENVELOPES + 1]
    vec w1[MAX_ENVELOPES + 1]
    vec w2[MAX_ENVELOPES + 1]

# What one Group adds to a blend's Helmholtz energy.
cpdef enum Share:
    SHARE_A
    SHARE_AD
    SHARE_S_RESIDUAL
    SHARE_COUNT

ctypedef bint (*Poll)(void* polled) noexcept nogil

cdef struct Work:
    Isotherm isotherm
    Isochore isochore
    vec given[MAX_COLUMNS]
    vec found[MAX_COLUMNS]
    vec boltzmann[MAX_EINSTEIN]
    vec x[MAX_COMPONENTS]
    vec group_scale[MAX_GROUPS]
    vec shares[MAX_GROUPS][<int>SHARE_COUNT]
    vec registers[MAX_REGISTERS]
    Work* next_idle
    Poll poll               # NULL if the call cannot be interrupted
    void* polled
    vec spare[SPARE_VECS]   # for the solvers of phase equilibria

cdef Work* idle_work = NULL


cdef inline bint is_interrupted(Work* work) noexcept nogil:
    """A long search asks now and then, and may end anyhow once it is true."""
    return work.poll != NULL and work.poll(work.polled)


cdef Work* take_work() except NULL:
    """The GIL guards the pool. It grows to one Work for each call that runs at once."""
    global idle_work
    cdef Work* work = idle_work
    if work != NULL:
        idle_work = work.next_idle
        return work
    cdef size_t address = <size_t>calloc(sizeof(Work) + 64, 1)
    if not address:
        raise MemoryError
    return <Work*>(address + 64 - address % 64)


cdef void return_work(Work* work) noexcept:
    global idle_work
    work.next_idle = idle_work
    idle_work = work
