# The scratch memory of one call. It lives on the heap, since a thread may have only 128 KB of stack.

from libc.stdlib cimport calloc, free

cdef enum:
    MAX_REGISTERS = 1500
    MAX_COLUMNS = 48
    SPARE_VECS = 2400
    JACOBIAN_VECS = 1400
    RESIDUAL_DUALS = 32
    PHASE_DUALS = 56
    POOL_SIZE = 256     # further calls at once allocate their own memory
    CACHE_LINE = 64     # bytes, and the alignment that a vec needs

# All that depends on temperature alone. slope and curve are a shape's first and second derivative over itself.
cdef struct Isotherm:
    vec tau
    vec factor[MAX_FACTORS]
    vec slope[MAX_SHAPES]
    vec curve[MAX_SHAPES]

# All that depends on density alone. w1 and w2 are D applied once and twice to the logarithm of a damping.
cdef struct Isochore:
    vec power[MAX_POWER + 1]
    vec damping[MAX_DAMPINGS + 1]
    vec w1[MAX_DAMPINGS + 1]
    vec w2[MAX_DAMPINGS + 1]

# What one Group adds to a blend's Helmholtz energy.
cpdef enum GroupSum:
    GROUP_A
    GROUP_AD
    GROUP_S_RESIDUAL
    GROUP_SUMS

# The same for dual numbers. Only a call that needs slopes touches this memory.
cdef struct DualWork:
    vec twist[MAX_SHAPES]
    Dual x[MAX_COMPONENTS]
    Dual group_scale[MAX_GROUPS]
    Dual sums[MAX_GROUPS][<int>GROUP_SUMS]
    Dual registers[MAX_REGISTERS]
    Dual residual[RESIDUAL_DUALS]   # a ResidualScratch
    Dual phase[PHASE_DUALS]         # a PhaseScratch

ctypedef bint (*Poll)(void* polled) noexcept nogil

cdef struct Work:
    Isotherm isotherm
    Isochore isochore
    vec given[MAX_COLUMNS]
    vec found[MAX_COLUMNS]
    vec boltzmann[MAX_EINSTEIN]
    vec x[MAX_COMPONENTS]
    vec group_scale[MAX_GROUPS]
    vec sums[MAX_GROUPS][<int>GROUP_SUMS]
    vec registers[MAX_REGISTERS]
    void* memory            # as it was allocated
    char* is_taken          # its flag in the pool; NULL outside it
    Poll poll               # NULL if the call cannot be interrupted
    void* polled
    bint has_stopped        # what `poll` said last
    vec spare[SPARE_VECS]   # for the solvers of phase equilibria
    DualWork duals
    vec jacobian[JACOBIAN_VECS]     # for the slopes of a property function

# The padding keeps threads off each other's cache line.
cdef struct PoolEntry:
    Work* work
    char is_taken
    char padding[CACHE_LINE]

# No lock guards it, so a fork or a signal's handler cannot leave one held.
cdef PoolEntry pool[POOL_SIZE]

# A thread tries its last entry first, which its core still has in the cache.
cdef extern from * nogil:
    "static thread_local int last_entry;"
    int last_entry


cdef inline bint is_interrupted(Work* work) noexcept nogil:
    """A long search asks now and then, and may end anyhow once it is true."""
    work.has_stopped = work.poll != NULL and work.poll(work.polled)
    return work.has_stopped


cdef Work* new_work(char* is_taken) noexcept nogil:
    cdef void* memory = calloc(sizeof(Work) + CACHE_LINE, 1)
    if memory == NULL:
        return NULL
    cdef Work* work = <Work*>(<char*>memory + (CACHE_LINE - <size_t>memory % CACHE_LINE))
    work.memory, work.is_taken = memory, is_taken
    return work


cdef Work* take_work() noexcept nogil:
    """NULL if there is no memory. The pool grows to one Work for each call that runs at once."""
    global last_entry
    cdef int i = last_entry, step = 0
    while not claim_flag(&pool[i].is_taken):
        if step == POOL_SIZE:
            return new_work(NULL)
        i = last_entry = step
        step += 1
    if pool[i].work == NULL:
        pool[i].work = new_work(&pool[i].is_taken)
    cdef Work* work = pool[i].work
    if work == NULL:
        set_flag(&pool[i].is_taken, False)
    return work


cdef inline void return_work(Work* work) noexcept nogil:
    if work.is_taken == NULL:
        free(work.memory)
    else:
        set_flag(work.is_taken, False)


cdef void free_idle_work() noexcept nogil:
    """So that a program which unloads the C library loses no memory."""
    cdef int i
    for i in range(POOL_SIZE):
        if claim_flag(&pool[i].is_taken):
            if pool[i].work != NULL:
                free(pool[i].work.memory)
            pool[i].work = NULL
            set_flag(&pool[i].is_taken, False)
