# Calls for one state, from the caller's arguments to the finished result.

from cpython.float cimport PyFloat_Check
from cpython.long cimport PyLong_CheckExact
from cpython.object cimport PyObject, PyObject_GenericSetAttr, PyTypeObject

cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject*, Py_ssize_t)


cdef inline bint is_number(value) noexcept:
    return PyFloat_Check(value) or PyLong_CheckExact(value)


cdef inline int which_pair(T, p, rho, h, s, u, Q) noexcept:
    """-1 if those that are not None make none."""
    if (
        (T is not None) + (p is not None) + (rho is not None) + (h is not None) + (s is not None)
        + (u is not None) + (Q is not None)
    ) != 2:
        return -1
    if T is not None:
        return T_P if p is not None else T_RHO if rho is not None else T_Q if Q is not None else -1
    if p is not None:
        return P_H if h is not None else P_S if s is not None else P_Q if Q is not None else -1
    return RHO_U if rho is not None and u is not None else -1


cdef inline tuple inputs_of(int pair, T, p, rho, h, s, u, Q):
    if pair == RHO_U:
        return rho, u
    if by_pressure(pair):
        return p, h if pair == P_H else s if pair == P_S else Q
    return T, p if pair == T_P else rho if pair == T_RHO else Q


def pair_of(T, p, rho, h, s, u, Q):
    """The pair and its two values, or None."""
    cdef int pair = which_pair(T, p, rho, h, s, u, Q)
    return None if pair < 0 else (pair, *inputs_of(pair, T, p, rho, h, s, u, Q))


cdef class ResultType:
    """Makes instances of a frozen dataclass without its slow __init__."""
    cdef object kind
    cdef tuple names, statuses, phases
    cdef dict template

    def __init__(self, kind, names, statuses, phases):
        self.kind, self.names, self.statuses, self.phases = kind, tuple(names), tuple(statuses), tuple(phases)
        self.template = dict.fromkeys(names, NAN)
        if len(names) == FLASH_FIELDS:
            self.template["_origin"] = None

    cdef object make(self, const vec* found, origin, mole_fractions):
        cdef dict values = self.template.copy()
        cdef double value
        cdef int i
        for i in range(len(self.names)):
            value = first_lane(found[i])
            if i == F_STATUS:
                values[self.names[i]] = self.statuses[<int>value]
            elif i == F_PHASE:
                values[self.names[i]] = self.phases[<int>value]
            elif value == value:
                values[self.names[i]] = value
        if len(self.names) == FLASH_FIELDS:
            values["_origin"] = origin
        if mole_fractions is not None:
            values["mole_fractions"] = mole_fractions
        result = PyType_GenericAlloc(<PyTypeObject*><PyObject*>self.kind, 0)
        # As object.__setattr__ does it. Python 3.13.0 ignores PyObject_GenericSetDict for such a class.
        PyObject_GenericSetAttr(result, "__dict__", values)
        return result


cdef class Scalars:
    """`origin` is what a flash's result keeps for its phases; it is None if the scale has to be asked for."""
    cdef Engine engine
    cdef ResultType state_type, flash_type
    cdef double h_offset, s_offset
    cdef object origin
    cdef tuple components

    def __init__(
        self, Engine engine, ResultType state_type, ResultType flash_type, h_offset, s_offset, origin, components
    ):
        self.components = components
        self.engine, self.state_type, self.flash_type = engine, state_type, flash_type
        self.h_offset, self.s_offset, self.origin = h_offset, s_offset, origin

    cdef object result(self, Call* call, bint may_look_up, double a, double b, origin, bint only_if_ok, int* code):
        cdef Job job
        cdef mask to_split
        cdef PatchTable table
        cdef bint of_values
        cdef double x = b if call.pair == T_P else a
        for of_values in range(2 if may_look_up and call.branch == STABLE else 1):
            table = self.engine.patch_table(call.pair, of_values)
            if table is not None:
                table.cover(x, x)
                if of_values:
                    call.values = &table.patches
                else:
                    call.guesses = &table.patches
        job.function = phase_block if call.task >= LIQUID_PHASE else state_block
        job.tables, job.more_tables, job.call = self.engine.fluid, self.engine.phases, call[0]
        cdef int effort = first_effort(call), i
        cdef Work* work = take_work()
        try:
            work.given[0] = a
            work.given[1] = b
            code[0] = <int>first_lane(work_on(&job, work, &effort, <double>OK, &to_split))
            if only_if_ok and code[0] != OK:
                return None
            if call.task == CONDUCTIVITY:
                return first_lane(work.found[<int>F_CONDUCTIVITY])
            if call.task < LIQUID_PHASE:
                return (self.state_type if call.task == EVALUATE else self.flash_type).make(work.found, origin, None)
            fractions = {}
            for i in range(len(self.components)):
                fractions[self.components[i]] = first_lane(work.found[FLASH_FIELDS + i])
            return self.flash_type.make(work.found, origin, fractions)
        finally:
            return_work(work)

    def solve(
        self, int task, int pair, int branch, bint interpolate, bint may_look_up, double h_offset, double s_offset,
        double a, double b, origin,
    ):
        """The result, and the status to report."""
        cdef Call call
        cdef int code
        self.engine.start_call(&call, task, pair, branch, interpolate, h_offset, s_offset)
        result = self.result(&call, may_look_up, a, b, origin, False, &code)
        return result, code

    def phase(self, bint is_vapour, double p, double Q):
        """A blend's liquid or vapour, on the fixed scale."""
        cdef Call call
        cdef int code, task = VAPOUR_PHASE if is_vapour else LIQUID_PHASE
        self.engine.start_call(&call, task, P_Q, STABLE, False, self.h_offset, self.s_offset)
        return self.result(&call, False, p, Q, self.origin, False, &code)

    def quick(self, int task, bint interpolate, T, p, rho, h, s, u, Q):
        """The result if two numbers make a pair and there is nothing to ask or report; else None."""
        cdef Call call
        cdef int pair = which_pair(T, p, rho, h, s, u, Q), code
        cdef double first, second
        if pair < 0:
            return None
        a, b = inputs_of(pair, T, p, rho, h, s, u, Q)
        if not (is_number(a) and is_number(b)):
            return None
        if self.origin is None and (task == FLASH or pair == P_H or pair == P_S or pair == RHO_U):
            return None
        try:
            first, second = <double>a, <double>b
        except OverflowError:
            return None
        self.engine.start_call(&call, task, pair, STABLE, interpolate, self.h_offset, self.s_offset)
        return self.result(&call, False, first, second, self.origin, True, &code)
