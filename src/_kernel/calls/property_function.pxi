# A property function's calls from Python, on floats and on flat arrays.

from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM

from numpy import empty as empty_array, int8, ndarray

# Longer arrays go to `_on_any`, which shares them among threads.
cdef enum:
    LONGEST_DIRECT = 32768


cdef Py_ssize_t set_columns(Column* columns, tuple arrays, bint are_outputs, Py_ssize_t size) except -2:
    cdef Py_ssize_t i
    for i in range(len(arrays)):
        set_column(&columns[i], arrays[i], are_outputs, &size)
    return size


cdef class CompiledFunction:
    """All is set once, in __cinit__, since compiled code may hold its address. A subclass supplies `_on_any`.

    `codes` has for each output the members that its numbers stand for, or None.
    """
    cdef Engine engine
    cdef Arena arena
    cdef object wide
    cdef tuple codes
    cdef Function* function

    def __cinit__(self, Engine engine not None, plan, wide, table, tuple codes not None):
        self.engine, self.arena, self.wide, self.codes = engine, Arena(), wide, codes
        self.function = new_function(engine, self.arena, plan)
        self.function.wide = <const Function*><size_t>wide.address
        self.function.answer_wide = <BatchFunction><size_t>wide.answer_address
        if table is not None:
            fill_output_table(self.arena, table, &self.function.table)

    @property
    def _addresses(self):
        """Of `call_one`, and of its first argument."""
        return <size_t>call_one, <size_t>self.function

    def __call__(self, *given):
        cdef double inputs[MAX_COLUMNS]
        cdef Py_ssize_t i
        if len(given) != self.function.input_count:
            return self._on_any(*given)
        for i in range(len(given)):
            value = given[i]
            if PyFloat_Check(value):
                inputs[i] = <double>value
            elif PyLong_CheckExact(value) and -1e300 < value < 1e300:
                inputs[i] = <double>value
            else:
                return self.on_flat_arrays(given) or self._on_any(*given)
        return self.on_numbers(inputs)

    cdef inline tuple on_numbers(self, const double* inputs):
        cdef double outputs[<int>MAX_CHANNELS]
        cdef Py_ssize_t k
        call_one(self.function, inputs, outputs)
        cdef tuple found = PyTuple_New(self.function.output_count)
        for k in range(self.function.output_count):
            members = self.codes[k]
            value = outputs[k] if members is None else members[int(outputs[k])]
            Py_INCREF(value)
            PyTuple_SET_ITEM(found, k, value)
        return found

    cdef tuple on_flat_arrays(self, tuple given):
        """None unless they are floats and plain, flat arrays of float64 that have one length."""
        cdef double numbers[MAX_COLUMNS]
        cdef Column inputs[MAX_COLUMNS]
        cdef Py_ssize_t i, size = -1
        for i in range(len(given)):
            value = given[i]
            if PyFloat_Check(value):
                numbers[i] = <double>value
                inputs[i] = Column(<char*>&numbers[i], 0, False, 0)
            elif type(value) is not ndarray:
                return None
            else:
                try:
                    set_column(&inputs[i], value, False, &size)
                except ValueError:
                    return None
        if size > LONGEST_DIRECT:
            return None
        length = size
        found = tuple([empty_array(length) if each is None else empty_array(length, int8) for each in self.codes])
        self.fill(inputs, found, size)
        return found

    cdef int fill(self, const Column* inputs, tuple arrays, Py_ssize_t size) except -1:
        cdef Column outputs[<int>MAX_CHANNELS]
        cdef list errors = []
        cdef Interruption interruption = Interruption(0.0, False, <void*>errors)
        cdef bint is_done
        set_columns(outputs, arrays, True, size)
        with nogil:
            is_done = call_many(self.function, inputs, outputs, size, has_seen_error, &interruption)
        if errors or not is_done:
            raise errors.pop() if errors else MemoryError
        return 0

    def _fill(self, given, arrays):
        """From flat arrays of one length into such arrays."""
        cdef Column inputs[MAX_COLUMNS]
        cdef tuple held = tuple(given), found = tuple(arrays)
        if len(held) != self.function.input_count or len(found) != self.function.output_count:
            raise ValueError("these are not the function's arrays")
        self.fill(inputs, found, set_columns(inputs, held, False, -1))
