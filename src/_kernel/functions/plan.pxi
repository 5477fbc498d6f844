# A property function: one question, with all that answers it. _functions/plan.py makes the plan.
#
# The equations answer it by a few readings, which are the calls that a user of `flash` would make: the flash itself,
# its phases, its surface tension and its derivatives. They take their inputs from the columns of a Batch, and leave
# their fields there.

cpdef enum BatchColumn:
    C_PAIR = 0          # a reading takes three inputs, so a pair has a spare column behind it
    C_REFERENCE = 3     # the pair of the named reference state
    C_COMPOSITION = 6   # the mole fractions, and then any offsets of h and s
    C_FILLED_Q = C_COMPOSITION + MAX_COMPONENTS + 2
    C_ZERO
    C_AMOUNT            # the moles in the fractions as they were given
    C_FLASH             # plus a Field; the other readings follow
    MAX_BATCH_COLUMNS = C_FLASH + 4 * F_FRACTIONS + 2 * MAX_OUTPUTS

cdef enum:
    MAX_INPUTS = 2 + MAX_COMPONENTS

cdef struct Reading:
    Call call
    int field_count
    int fields[<int>F_FRACTIONS]    # those that go to the batch
    int first_input, first_field    # columns: of its three inputs, and of where Field 0 would go
    bint joins_next                 # it reads the liquid, and the next one the vapour

cdef struct Output:
    int column
    int column_outside  # for a state outside the dome; it differs only with `fill`
    int task            # whose it is: WHOLE, LIQUID_PHASE or VAPOUR_PHASE
    int field           # F_DERIVATIVE if it has a question
    int question[3]

# How the inputs after the pair become mole fractions.
cdef struct Fractions:
    int count                           # of the components; 0 if the fluid has its own composition
    int inputs[MAX_COMPONENTS]          # which input each is; -1 for the one that makes up the rest
    bint has_rest
    double masses[MAX_COMPONENTS]       # per mole, or 1 for fractions by mole
    double below_zero, sum_tolerance    # what rounding excuses

# With a named reference state, each composition has offsets of its own. The first reading then finds that state.
cdef struct NamedReference:
    bint is_used
    double given, h, s

cdef struct Batch:
    double* columns
    Py_ssize_t stride   # from one column to the next
    int count
    Poll poll           # as in Work
    void* polled
    double* slopes      # NULL, or their columns, in the order of a state's results; see entry.pxi

cdef struct Function

# Returns whether it came to its end.
ctypedef bint (*BatchFunction)(const Function* function, const Batch* batch) noexcept nogil

cdef struct Function:
    OutputTable table
    int input_count, output_count, reading_count, column_count
    int padded_count    # of the outputs, in whole groups
    int quantities      # a bit for each Quantity that an input or an output of the whole state needs
    int tasks           # a bit for each Task of which an output reads a field
    bint has_questions, has_tension, fills
    bint is_swapped     # whether the first two inputs are in the other order than the Pair's
    Fractions fractions
    NamedReference reference
    const Fluid* fluid
    const Reading* readings
    const Output* outputs
    # The same function in the build for arrays. Only that build may read it, since its lanes differ.
    const Function* wide
    BatchFunction answer_wide
