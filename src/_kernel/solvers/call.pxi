# What a solver is given besides its states.

cdef struct Thermodynamics:
    const Equation* eos
    const Dome* dome
    bint is_wide    # a blend whose components boil far apart, with the equilibrium solver behind its tables

# The caller's h and s minus the kernel's.
cdef struct Offsets:
    double h, s                         # per mass, at the fluid's own composition
    double molar[MAX_COMPONENTS][2]     # of each component, for any other

cdef struct Call:
    int task, pair, branch
    unsigned long long fields   # a bit for each that is wanted
    int tabulated               # and for each that `values` holds
    int question[3]             # the fields of a derivative: of, by and constant
    bint interpolate, with_entropy, may_trust
    bint has_solver             # whether the equilibrium solver answers where the tables end
    bint spares_wet_table       # whether it answers in the whole dome, so that no wet table is built
    bint has_offset_inputs      # see GIVEN_FRACTIONS
    double solved_within        # a state is solved when the next relative step of Newton's method is below this
    const Offsets* offsets      # NULL for none
    vec h_offset, s_offset      # per mass, at the composition of each lane
    const Patches* guesses      # each of these may be NULL
    const Patches* wet_guesses
    const Patches* values
    const Patches* wet_table
    Place* place                # where this block lies in `values`, if that has been found ahead; else NULL


cdef inline void give_offsets(Call* call, const Offsets* offsets) noexcept nogil:
    call.offsets, call.h_offset, call.s_offset = offsets, offsets.h, offsets.s


cdef inline vec offset_for(const Call* call, int quantity) noexcept nogil:
    return call.s_offset if quantity == BY_S else call.h_offset if is_caloric(quantity) else <vec>0.0


cdef inline double scale_of(const Thermodynamics* fluid, int quantity) noexcept nogil:
    """The scale against which an error in h, u or s is judged."""
    return fluid.eos.R * (1.0 if quantity == BY_S else fluid.dome.cricondentherm)
