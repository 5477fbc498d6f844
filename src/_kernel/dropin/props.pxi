# PropsSI and PhaseSI.

from cpython.buffer cimport PyBUF_CONTIG_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cpython.float cimport PyFloat_AsDouble, PyFloat_Check
from cpython.long cimport PyLong_CheckExact

import numpy as np

cdef tuple PHASE_NAMES = (
    "liquid", "supercritical", "supercritical_gas", "supercritical_liquid", "critical_point", "gas", "twophase",
)

# How two named inputs make a pair. Constants need none.
cdef struct Request:
    const Pairing* pairing
    bint is_reversed, is_valid
    int imposed


cdef inline Fluid fluid_named(name):
    return looked_up(fluids, name, "fluid_named") if options.is_on and isinstance(name, str) else None


cdef inline Output output_named(name):
    return looked_up(outputs, name, "output") if isinstance(name, str) else None


cdef inline int fill_request(Request* request, one_name, other_name) except -1:
    request.is_valid = False
    if not (isinstance(one_name, str) and isinstance(other_name, str)):
        return 0
    cdef Input one = looked_up(inputs, one_name, "input"), other = looked_up(inputs, other_name, "input")
    if one is None or other is None or (one.imposed != NOT_IMPOSED and other.imposed != NOT_IMPOSED):
        return 0
    request.pairing, request.is_reversed = &PAIRS[PAIR_OF[one.key][other.key]], IS_REVERSED[one.key][other.key]
    request.imposed, request.is_valid = min(one.imposed, other.imposed), True
    return 0


cdef inline bint solve_request(Fluid fluid, const Request* request, double a, double b, State* state) except -1:
    if request.is_reversed:
        a, b = b, a
    return request.pairing.is_served and solve(fluid, request.pairing, a, b, request.imposed, state)


cdef inline double answer(Fluid fluid, State* state, Output output) except? -1:
    if output.is_constant():
        return fluid.constant(output.of)
    if output.form == PLAIN:
        return read(fluid, state, KEYS[output.of])
    if output.form == PARTIAL_DERIVATIVE:
        return partial_derivative(fluid, state, KEYS[output.of], KEYS[output.by], KEYS[output.constant])
    return saturation_derivative(fluid, state, KEYS[output.of], KEYS[output.by])


cdef double* numbers_of(array) except NULL:
    """Of a contiguous array of floats, for as long as the caller holds it."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_CONTIG_RO)
    cdef double* numbers = <double*>view.buf
    PyBuffer_Release(&view)
    return numbers


cpdef object numbers_in(value):
    """A float, a contiguous array of floats, or None if CoolProp is to judge it."""
    if PyFloat_Check(value):
        return value
    try:
        ndim = None if PyLong_CheckExact(value) else getattr(value, "ndim", None)
        if ndim == 0 or (ndim is None and not isinstance(value, (list, tuple))):
            return float(value)
        if ndim is not None and ndim != 1:
            return None
        if type(value) is np.ndarray and value.dtype.kind in "fiu":
            return np.asarray(value, float, "C") if value.flags.aligned else np.array(value, float)
        column, items = np.empty(len(value)), iter(value)
    except Exception:
        return None
    cdef double* numbers = numbers_of(column)
    cdef Py_ssize_t i
    for i in range(len(column)):
        PyErr_CheckSignals()
        if not as_double(next(items, None), &numbers[i]):
            return None
    return column


cdef inline bint is_one_number(value) noexcept:
    return PyFloat_Check(value) or PyLong_CheckExact(value)


cdef inline tuple spelled_out(tuple arguments, fluid_name):
    """With the components in place of a name that only we know."""
    cdef Fluid fluid = fluid_named(fluid_name)
    if fluid is None or fluid.components.spelling is None:
        return arguments
    return tuple([fluid.components.spelling if each is fluid_name else each for each in arguments])


cdef bint goes_as_it_is(tuple arguments) except -1:
    """Not if it may be a long array, or ask for one of our models."""
    if len(arguments) != 6 or not isinstance(arguments[5], str):
        return True
    if not (isinstance(arguments[0], str) and is_one_number(arguments[2]) and is_one_number(arguments[4])):
        return False
    cdef Output output = output_named(arguments[0])
    if output is None or not has_own_model(KEYS[output.of].kind):
        return True
    return not looked_up(models, arguments[5], "has_own_model")


cdef inline object props_by_coolprop(tuple arguments, int cause, what):
    fluid_name = arguments[len(arguments) - 1] if arguments else None
    arguments = spelled_out(arguments, fluid_name)
    return hand_over(
        coolprop().PropsSI if goes_as_it_is(arguments) else callbacks.props, arguments, cause, fluid_name, what
    )


cdef inline object props_served(tuple arguments, result):
    global served
    served += 1
    if options.is_checked:
        callbacks.report.check_props(arguments, result)
    return result


cdef object constant_of(tuple arguments):
    """CoolProp takes the fluid and the output in either order."""
    name, fluid_name = arguments
    cdef Output output = output_named(name)
    if output is None:
        name, fluid_name = fluid_name, name
        output = output_named(name)
    cdef Fluid fluid = fluid_named(fluid_name) if output is not None else None
    if fluid is None:
        return props_by_coolprop(arguments, BY_FLUID, None)
    cdef double value = fluid.constant(output.of) if output.is_constant() else NAN
    if value == value:
        return props_served(arguments, value)
    return hand_over(coolprop().PropsSI, spelled_out(arguments, fluid_name), BY_OUTPUT, fluid_name, name)


cdef Py_ssize_t fill_table(Fluid fluid, const Request* request, list wanted, a, b, table) except -1:
    """Returns the number of cells that it has a value for. The others are NaN."""
    cdef Py_ssize_t row, column, found = 0, width = len(wanted)
    cdef bint needs_state = False, has_state
    cdef Output output
    cdef State state
    cdef Request each = request[0]
    cdef const double* first = numbers_of(a)
    cdef const double* second = numbers_of(b)
    cdef Py_ssize_t step_a = len(a) > 1, step_b = len(b) > 1    # a single number is repeated
    cdef double* cells = numbers_of(table)
    for output in wanted:
        needs_state |= output is None or not output.is_constant()
    for row in range(max(len(a), len(b))):
        PyErr_CheckSignals()
        has_state = not needs_state or solve_request(fluid, &each, first[row * step_a], second[row * step_b], &state)
        # CoolProp takes one state through the whole array. With the dome imposed, it then takes stale phases.
        if needs_state and drops_phase(fluid, each.pairing):
            if each.imposed == TWOPHASE or not (has_state and state.label == TWOPHASE):
                each.imposed = NOT_IMPOSED
        for column in range(width):
            output = wanted[column]
            cells[0] = answer(fluid, &state, output) if has_state and output is not None else NAN
            found += cells[0] == cells[0]
            cells += 1
    return found


cdef bint complete_table(tuple arguments, list names, list wanted, a, b, table) except -1:
    """With CoolProp's values, which are infinite where it fails. False if only the whole call tells what it means."""
    lacking = np.isnan(table)
    rows, columns = np.flatnonzero(lacking.any(axis=1)), np.flatnonzero(lacking.any(axis=0))
    asked = [names[column] for column in columns]
    a, b = np.broadcast_arrays(a, b)
    rest = asked, arguments[1], a[rows], arguments[3], b[rows], arguments[5]
    try:
        theirs = props_by_coolprop(rest, BY_STATE, "some cells of an array").reshape(len(rows), len(columns))
    except ValueError:
        if None in wanted:
            return False
        theirs = np.inf
    cells = np.ix_(rows, columns)
    table[cells] = np.where(lacking[cells], theirs, table[cells])
    return True


cdef object column_of(numbers):
    if not PyFloat_Check(numbers):
        return numbers
    column = np.empty(1)
    numbers_of(column)[0] = numbers
    return column


cdef object table_of(tuple arguments, Fluid fluid, const Request* request, a, b):
    """For lists of states or of outputs. As in CoolProp, axes of one go, but for the last that is left."""
    names = arguments[0]
    if not isinstance(names, (str, list, tuple, np.ndarray)) or getattr(names, "ndim", 1) != 1:
        return props_by_coolprop(arguments, BY_OUTPUT, type(names).__name__)
    names = [names] if isinstance(names, str) else list(names)
    a, b = column_of(a), column_of(b)
    cdef Py_ssize_t size = max(len(a), len(b)), shorter = min(len(a), len(b)), width = len(names), found
    if shorter == 0 or 1 < shorter < size or width == 0 or (size > 1 and not request.pairing.is_served):
        return props_by_coolprop(arguments, BY_INPUTS, (arguments[1], arguments[3]))
    cdef list wanted = [output_named(name) for name in names]
    table = np.empty([size, width] if size > 1 and width > 1 else [size * width])
    found = fill_table(fluid, request, wanted, a, b, table)
    if found < size * width:
        if not (found and complete_table(arguments, names, wanted, a, b, table.reshape(size, width))):
            return props_by_coolprop(arguments, BY_STATE, "whole arrays")
    return props_served(arguments, table)


def PropsSI(*arguments):
    """PropsSI(output, name1, value1, name2, value2, fluid) or PropsSI(constant, fluid), as CoolProp's."""
    cdef KeptFlags flags
    flags.keep()
    cdef Request request
    cdef State state
    if len(arguments) == 2:
        return constant_of(arguments)
    cdef Fluid fluid = fluid_named(arguments[5]) if len(arguments) == 6 else None
    if fluid is None:
        return props_by_coolprop(arguments, BY_FLUID, None)
    fill_request(&request, arguments[1], arguments[3])
    a, b = numbers_in(arguments[2]), numbers_in(arguments[4])
    if not request.is_valid or a is None or b is None:
        return props_by_coolprop(arguments, BY_INPUTS, (arguments[1], arguments[3]))
    if not (PyFloat_Check(a) and PyFloat_Check(b) and isinstance(arguments[0], str)):
        return table_of(arguments, fluid, &request, a, b)
    cdef Output output = output_named(arguments[0])
    if output is None or (output.form == PLAIN and KEYS[output.of].kind == OTHER):
        return props_by_coolprop(arguments, BY_OUTPUT, arguments[0])
    if not (output.is_constant() or solve_request(fluid, &request, a, b, &state)):
        cause = BY_STATE if request.pairing.is_served else BY_INPUTS
        return props_by_coolprop(arguments, cause, (arguments[1], arguments[3]))
    cdef double value = answer(fluid, &state, output)
    return props_served(arguments, value) if value == value else props_by_coolprop(arguments, BY_OUTPUT, arguments[0])


def PhaseSI(*arguments):
    """PhaseSI(name1, value1, name2, value2, fluid), as CoolProp's."""
    cdef KeptFlags flags
    flags.keep()
    cdef Request request
    cdef State state
    cdef Fluid fluid = fluid_named(arguments[4]) if len(arguments) == 5 else None
    cdef double a, b
    if fluid is None:
        return hand_over(coolprop().PhaseSI, arguments, BY_FLUID, arguments[4] if len(arguments) == 5 else "", None)
    fill_request(&request, arguments[0], arguments[2])
    if request.is_valid and as_double(arguments[1], &a) and as_double(arguments[3], &b):
        if solve_request(fluid, &request, a, b, &state):
            return props_served(arguments, PHASE_NAMES[label_of(fluid, &state)])
    spelled = spelled_out(arguments, arguments[4])
    return hand_over(coolprop().PhaseSI, spelled, BY_STATE, arguments[4], (arguments[0], arguments[2]))


cdef inline bint as_double(value, double* out) except -1:
    """False if CoolProp is to judge it."""
    if PyFloat_Check(value):
        out[0] = <double>value
        return True
    try:
        out[0] = PyFloat_AsDouble(value)
    except Exception:
        return False
    return True
