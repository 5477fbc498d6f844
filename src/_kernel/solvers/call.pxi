# What a solver is given beside its states.

cdef struct Thermodynamics:
    const Equation* eos
    const Dome* dome
    bint is_wide    # a blend whose components boil far apart, with the equilibrium solver behind its tables

cdef struct Call:
    int task, pair, branch
    unsigned long long fields   # a bit for each that is wanted
    int tabulated               # and for each that `values` holds
    bint interpolate, with_entropy, may_trust
    bint spares_surface         # the equilibrium solver then answers in the whole dome
    double solved_within        # a state is solved when the next relative step of Newton's method is below this
    double h_offset, s_offset   # the caller's h and s minus the kernel's
    const Patches* guesses      # each of these may be NULL
    const Patches* wet_guesses
    const Patches* values
    const Patches* surface
    Patches views[3]            # what the first three point to
    Place* place                # this block's in `values`, if it has been found ahead


cdef inline double scale_offset(const Call* call, int quantity) noexcept nogil:
    return call.s_offset if quantity == BY_S else call.h_offset if is_caloric(quantity) else 0.0


cdef inline double scale_of(const Thermodynamics* fluid, int quantity) noexcept nogil:
    """Of h, u or s."""
    return fluid.eos.R * (1.0 if quantity == BY_S else fluid.dome.T_top)
