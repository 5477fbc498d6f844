# The solver's split in flash.found, on dual numbers.
#
# Its coordinates are T and the volume. The two directions are either these, or two changes of the feed that keep them.
# The slopes follow from Newton's system. Second derivatives would need the third ones of the fugacities, so they are
# differences of those slopes, between splits that are moved along the tangent and not solved again.

# By so much one move changes all unknowns together. The error grows with its cube, and rounding with its inverse.
cdef const double SPLIT_MOVE = 1e-4

# It keeps the step finite in a direction that changes nothing.
cdef const double LEAST_MOTION = 1e-100

cdef enum:
    MOVES = 4   # the points of a one-sided difference: the state itself, and one to three moves away

cdef struct SplitScratch:
    Dual u[MAX_UNKNOWNS]                # the split's unknowns
    Dual direct[<int>QUANTITY_COUNT]    # the slopes by the feed at fixed unknowns
    Dual sides[MAX_UNKNOWNS]            # and those of Newton's equations
    Dual x[MAX_COMPONENTS]
    Dual moved[MOVES][<int>QUANTITY_COUNT]


cdef void normalise_duals(Dual* x, int count) noexcept nogil:
    cdef Dual over = x[0]
    cdef int i
    for i in range(1, count):
        over = over + x[i]
    over = 1.0 / over
    for i in range(count):
        x[i] = x[i] * over


cdef inline Inputs by_T_and_volume() noexcept nogil:
    return Inputs(BY_T, BY_VOLUME, 1.0, 1.0)


cdef void set_one_sided(const Dual* moved, Py_ssize_t stride, int direction, vec step, Nested* out) noexcept nogil:
    """Sets the slopes of by_x and by_y in one direction, from the cubics through their values a step apart."""
    cdef Dual total = 3.0 * (moved[stride] - moved[0]) - 1.5 * (moved[2 * stride] - moved[0])
    total = (1.0 / step) * (total + (1.0 / 3.0) * (moved[3 * stride] - moved[0]))
    out.by_x.value, out.by_y.value = moved[0].by_x, moved[0].by_y
    set_slope(&out.by_x, direction, total.by_x)
    set_slope(&out.by_y, direction, total.by_y)


cdef Dual along_feed(const vec* row, const Dual* feed, int count) noexcept nogil:
    """From a quantity's slopes by each ln z, in `row`, to those along the feed's two directions."""
    cdef Dual total = fixed(0.0)
    cdef int j
    for j in range(count):
        total = total + chained(0.0, row[j] / feed[j].value, feed[j])
    return total


cdef void linearise_by_feed(Flash* flash, const Dual* feed, int quantities, SplitScratch* scratch) noexcept nogil:
    """As linearise, along the feed's two directions."""
    cdef Dual* sides = scratch.sides
    cdef Dual* direct = scratch.direct
    cdef Dual molar_mass = fixed(0.0)
    cdef vec value
    cdef vec* row
    cdef int i, j, count = flash.count, size = count + SPLIT_REST
    # Both d ln x / d ln z and d ln y / d ln z are 1. Put in place of x_by_K, they make the rows hold slopes by ln z.
    for j in range(count):
        flash.x_by_K[0][j] = flash.x_by_K[1][j] = 1.0
        molar_mass = molar_mass + flash.blend.constituents[j].molar_mass * feed[j]
    set_equilibrium_rows(flash)
    for i in range(size):
        sides[i] = along_feed(flash.system.rows[i], feed, count)
    for i in range(QUANTITY_COUNT):
        if quantities & 1 << i or i == BY_VOLUME:
            memset(<void*>flash.gradient, 0, size * sizeof(vec))
            value = measure(flash, i, flash.gradient)
            direct[i] = along_feed(flash.gradient, feed, count)
            if i == BY_VOLUME or is_caloric(i):     # these are per mass of the feed
                direct[i] = direct[i] - chained(0.0, value / molar_mass.value, molar_mass)
    divide_feed(flash, &flash.found)
    set_equilibrium_rows(flash)
    set_given_row(flash, 0, BY_T, 1.0)
    set_given_row(flash, 1, BY_VOLUME, 1.0)
    sides[size - 1] = flash.system.rows[size - 1][size + 2] * direct[<int>BY_VOLUME]    # in the scale of its row
    for i in range(size):
        row = flash.system.rows[i]
        row[size + 1], row[size + 2] = -sides[i].by_x, -sides[i].by_y
    solve_system(&flash.system, size, MAX_RIGHT_SIDES)


cdef void set_dual_phases(
    const Flash* flash, const Dual* feed, mask lanes, SplitScratch* scratch, DualPhase* phases
) noexcept nogil:
    """As divide_feed, from the split's unknowns."""
    cdef const Dual* u = scratch.u
    cdef Dual* x = scratch.x
    cdef DualReducing reducing
    cdef const Dual* rest = u + flash.count
    cdef Dual K, delta
    cdef int i, end
    for end in range(2):
        for i in range(flash.count):
            K = dual_decay(chained(minimum(u[i].value, LARGEST_LOG_K), 1.0, u[i]))
            x[i] = feed[i] / (1.0 - rest[BETA] + rest[BETA] * K)
            if end:
                x[i] = x[i] * K
        normalise_duals(x, flash.count)
        for i in range(flash.count):
            x[i].value = flash.phases[end].x[i]
            phases[end].x[i] = chosen(lanes, x[i], phases[end].x[i])
        dual_reducing(flash.blend, x, &reducing)
        delta = chained(flash.phases[end].delta, flash.phases[end].delta, rest[end])
        phases[end].T = chosen(lanes, dual_decay(rest[LOG_T]), phases[end].T)
        phases[end].rho = chosen(lanes, delta * reducing.rho, phases[end].rho)


cdef void slopes_of_moved_split(
    Flash* flash, const Dual* u, const Dual* feed, int direction, vec step, int quantities, Dual* out
) noexcept nogil:
    cdef Inputs given = by_T_and_volume()
    cdef int i
    for i in range(flash.count):
        flash.z[i] = feed[i].value + step * slope_of(&feed[i], direction)
    load_feed(flash)
    flash.R = flash.blend.gas_constant / flash.reducing.molar_mass
    for i in range(flash.count + SPLIT_REST):
        flash.trial.u[i] = u[i].value + step * slope_of(&u[i], direction)
    evaluate_split(flash, &flash.trial, True)
    linearise(flash, &given)
    for i in range(QUANTITY_COUNT):
        if quantities & 1 << i:
            out[i] = split_quantity(flash, i)


cdef void add_second_order(
    Flash* flash, const Dual* feed, bint by_feed, const Wanted* wanted, SplitScratch* scratch, DualSplit* out
) noexcept nogil:
    """It evaluates the unmoved split last, and so leaves it as it was."""
    cdef const Dual* u = scratch.u
    cdef Nested found
    cdef vec step, gap = minimum(gap_of(flash, &flash.found), 1.0)
    cdef int i, direction
    for direction in range(2):
        step = <double>by_feed + LEAST_MOTION
        for i in range(flash.count + SPLIT_REST):
            step += fabs(slope_of(&u[i], direction))
        step = SPLIT_MOVE * gap / step
        for i in range(MOVES - 1, -1, -1):
            slopes_of_moved_split(flash, u, feed, direction, <double>i * step, wanted.quantities, scratch.moved[i])
        for i in range(QUANTITY_COUNT):
            if wanted.quantities & 1 << i:
                found = out.whole[i]
                set_one_sided(&scratch.moved[0][i], QUANTITY_COUNT, direction, step, &found)
                out.whole[i] = chosen_nested(wanted.lanes, found, out.whole[i])


cdef void dual_split_by_solver(
    Flash* flash, const Dual* feed, bint by_feed, const Wanted* wanted, SplitScratch* scratch, DualSplit* out
) noexcept nogil:
    """Sets the wanted lanes. The split must be evaluated, and stays so."""
    cdef Inputs given = by_T_and_volume()
    cdef Dual found
    cdef int i, size = flash.count + SPLIT_REST
    if by_feed:
        linearise_by_feed(flash, feed, wanted.quantities, scratch)
    else:
        linearise(flash, &given)
    for i in range(QUANTITY_COUNT):
        if wanted.quantities & 1 << i:
            found = split_quantity(flash, i)
            if by_feed:
                found = found + scratch.direct[i]
            out.whole[i].value = chosen(wanted.lanes, found, out.whole[i].value)
    for i in range(size):
        scratch.u[i] = Dual(flash.found.u[i], flash.system.rows[i][size + 1], flash.system.rows[i][size + 2])
    if wanted.phases:
        set_dual_phases(flash, feed, wanted.lanes, scratch, out.phases)
    if wanted.second_order:
        add_second_order(flash, feed, by_feed, wanted, scratch, out)
