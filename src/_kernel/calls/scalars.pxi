# Calls for one state, from the caller's arguments to the finished result.

from cpython.float cimport PyFloat_Check
from cpython.long cimport PyLong_CheckExact


cdef inline bint is_number(value) noexcept:
    return PyFloat_Check(value) or PyLong_CheckExact(value)


cdef inline int which_pair(T, p, rho, h, s, u, Q) noexcept:
    """-1 if those that are not None make none."""
    if (
        (T is not None) + (p is not None) + (rho is not None) + (h is not None) + (s is not None)
        + (u is not None) + (Q is not None)
    ) != 2:
        return -1
    if Q is not None:
        return T_Q if T is not None else P_Q if p is not None else -1
    if T is not None:
        return T_P if p is not None else T_RHO if rho is not None else T_S if s is not None else -1
    if p is not None:
        return P_H if h is not None else P_S if s is not None else P_U if u is not None else P_RHO
    if rho is not None:
        return RHO_U if u is not None else RHO_H if h is not None else RHO_S if s is not None else -1
    return H_S if h is not None and s is not None else -1


cdef inline object argument_for(int quantity, T, p, rho, h, s, u, Q):
    if is_caloric(quantity):
        return h if quantity == BY_H else s if quantity == BY_S else u
    return T if quantity == BY_T else p if quantity == BY_P else rho if quantity == BY_VOLUME else Q


cdef inline tuple inputs_of(int pair, T, p, rho, h, s, u, Q):
    return argument_for(first_of(pair), T, p, rho, h, s, u, Q), argument_for(second_of(pair), T, p, rho, h, s, u, Q)


def pair_of(T, p, rho, h, s, u, Q):
    """The pair and its two values, or None."""
    cdef int pair = which_pair(T, p, rho, h, s, u, Q)
    return None if pair < 0 else (pair, *inputs_of(pair, T, p, rho, h, s, u, Q))


cdef inline object one_state(
    Engine engine, ResultType kind, Call* call, bint may_look_up, double a, double b, double locator_kind, source,
    int* code,
):
    """With a `source`, a flash's result gets its origin. Without a `code` to set, only a state that is OK has one."""
    cdef KeptFlags flags
    flags.keep()
    cdef PatchTable guesses = engine.guess_table(call), values = engine.value_table(call) if may_look_up else None
    cdef double x = b if call.pair == T_P else a
    if guesses is not None and guesses.single_cells > 0 and call.pair < RHO_U:
        guesses = engine.one_cell(call, guesses, a, b)
    cdef Patches views[3]
    engine.cover(call, guesses, values, x, x, views)
    cdef Work* work = work_or_error()
    cdef const Locator* found = locator_in(work.found)
    cdef int status
    try:
        status = engine.answer_one(call, work, a, b, locator_kind)
        if code != NULL:
            code[0] = status
        elif status != OK:
            return None
        result = kind.make(work.found)
        if source is not None and call.task == FLASH:
            locator = first_lane(found.a), first_lane(found.b), <int>first_lane(found.kind)
            PyObject_GenericSetAttr(result, "_origin", (source, locator, None))
        return result
    finally:
        return_work(work)


def solve_one(Engine engine, ResultType kind, request, given_offsets, double a, double b, double locator_kind=0.0):
    """The result, and the status to report."""
    cdef Offsets offsets
    cdef Call call
    cdef int code
    fill_offsets(given_offsets, &offsets)
    cdef bint may_look_up = engine.start_request(&call, request, &offsets, False)
    result = one_state(engine, kind, &call, may_look_up, a, b, locator_kind, None, &code)
    return result, code


@cython.final
cdef class Shortcut:
    """`given_offsets` is None if it has to be asked for. `source` is what a flash asks for its phases."""
    cdef Engine engine
    cdef Offsets offsets
    cdef bint has_offsets
    cdef object source

    def __init__(self, Engine engine, given_offsets, source):
        self.engine, self.has_offsets, self.source = engine, given_offsets is not None, source
        if self.has_offsets:
            fill_offsets(given_offsets, &self.offsets)

    def phase(self, ResultType kind, tuple origin, phase_name):
        """A scalar flash's "liquid" or "vapour", or None if it has to go the general way."""
        source, locator, _ = origin
        if not PyFloat_Check(locator[0]):
            return None
        result = self.read(kind, LIQUID_PHASE if phase_name == "liquid" else VAPOUR_PHASE, locator)
        PyObject_GenericSetAttr(result, "_origin", (source, locator, phase_name))
        return result

    cpdef read(self, ResultType kind, int task, tuple locator, tuple question=None):
        """Of a scalar flash or one of its phases."""
        cdef Call call = new_call(task, kind.fields, P_Q, STABLE)
        cdef int code
        if question is not None:
            set_question(&call, question[0], question[1], question[2])
        self.engine.start_call(&call, &self.offsets, False)
        return one_state(self.engine, kind, &call, False, locator[0], locator[1], locator[2], None, &code)

    cpdef quick(self, ResultType kind, fields, rtol, bint interpolate, T, p, rho, h, s, u, Q):
        """The result if two numbers make a pair and there is nothing to ask or report; else None."""
        cdef int pair = which_pair(T, p, rho, h, s, u, Q)
        cdef double first, second
        if fields is not None:
            kind = kind.narrowed_to(fields)
        if pair < 0 or kind is None or not (rtol is None or (PyFloat_Check(rtol) and <double>rtol >= TABLE_RTOL)):
            return None
        a, b = inputs_of(pair, T, p, rho, h, s, u, Q)
        if not (is_number(a) and is_number(b)):
            return None
        if not self.has_offsets and (kind.fields & CALORIC or is_caloric(second_of(pair))):
            return None
        if self.source is None and kind.task == FLASH:
            return None
        try:
            first, second = <double>a, <double>b
        except OverflowError:
            return None
        cdef Call call = new_call(kind.task, kind.fields, pair, STABLE)
        call.interpolate = interpolate
        self.engine.start_call(&call, &self.offsets, False)
        return one_state(self.engine, kind, &call, rtol is not None, first, second, 0.0, self.source, NULL)


def with_shortcut(general, ResultType whole):
    """Fluid.flash behind its fluid's `_shortcut`. Python takes a quarter of a scalar call to match these keywords."""

    @cython.binding(True)
    def flash(
        self, *, T=None, p=None, rho=None, h=None, s=None, u=None, Q=None, phase=None, errors=None, threads=None,
        fields=None, rtol=None, **unknown,
    ):
        cdef Shortcut shortcut = self._shortcut
        if shortcut is not None and phase is None and threads is None and not unknown:
            if errors is None or errors in ("warn", "raise", "ignore"):
                state = shortcut.quick(whole, fields, rtol, False, T, p, rho, h, s, u, Q)
                if state is not None:
                    return state
        return general(
            self, T=T, p=p, rho=rho, h=h, s=s, u=u, Q=Q, phase=phase, errors=errors, threads=threads, fields=fields,
            rtol=rtol, **unknown,
        )

    return flash
