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


cdef inline bint read_numbers(tuple given, double* inputs) except -1:
    """Returns whether all are plain numbers."""
    cdef Py_ssize_t i
    for i in range(len(given)):
        value = given[i]
        if not (PyFloat_Check(value) or (PyLong_CheckExact(value) and -1e300 < value < 1e300)):
            return False
        inputs[i] = <double>value
    return True


cdef inline void put_item(tuple items, Py_ssize_t index, item) noexcept:
    """Into a tuple from PyTuple_New."""
    Py_INCREF(item)
    PyTuple_SET_ITEM(items, index, item)


cdef class CompiledFunction:
    """All is set once, in __cinit__, since compiled code may hold its address.

    A subclass supplies `inputs`, `outputs` and `_on_any`. `codes` has for each output the members that its numbers
    stand for, or None.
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
        """Of `call_one`, of `jacobian_one`, and of their first argument."""
        return <size_t>call_one, <size_t>jacobian_one, <size_t>self.function

    def _tables(self):
        """As a saved function holds them."""
        cdef bytes names = "\0".join((*self.inputs, *self.outputs, "")).encode()
        cdef Stream stream = Stream(False, NULL, 0, 0, False, False, NULL)
        cdef Names own = Names(names, len(names))
        if not transfer_function(&stream, self.function, &own):
            raise ValueError(f"this function exceeds a limit of the saved format, near byte {stream.position}")
        tables = bytearray(stream.position)
        stream.data, stream.size, stream.position = tables, stream.position, 0
        transfer_function(&stream, self.function, &own)
        return tables

    def __call__(self, *given):
        cdef double inputs[MAX_INPUTS]
        cdef double results[<int>MAX_CHANNELS]
        if len(given) != self.function.input_count:
            return self._on_any(given, False)
        if not read_numbers(given, inputs):
            return self.on_flat_arrays(given, False) or self._on_any(given, False)
        call_one(self.function, inputs, results)
        return self.values_in(results)

    def jacobian(self, *given):
        """The outputs and their slopes, as ``values, slopes``. ``slopes[i][j]`` is d output i / d input j.

        It takes the same arguments as a call, also in Numba. `values` is what the call returns, and `slopes` is a
        tuple of tuples. A slope that does not exist is NaN. With `rtol=`, the slopes are those of the table.
        """
        cdef double inputs[MAX_INPUTS]
        if len(given) != self.function.input_count:
            return self._on_any(given, True)
        if not read_numbers(given, inputs):
            return self.on_flat_arrays(given, True) or self._on_any(given, True)
        cdef double* results = <double*>malloc(result_count(self.function, True) * sizeof(double))
        if results == NULL:
            raise MemoryError
        try:
            jacobian_one(self.function, inputs, results)
            return self.values_in(results), self.slopes_in(results)
        finally:
            free(results)

    cdef inline tuple slopes_in(self, const double* results):
        cdef Py_ssize_t j, k
        cdef tuple row, slopes = PyTuple_New(self.function.output_count)
        for k in range(self.function.output_count):
            row = PyTuple_New(self.function.input_count)
            for j in range(self.function.input_count):
                put_item(row, j, results[(1 + j) * self.function.padded_count + k])
            put_item(slopes, k, row)
        return slopes

    cdef inline tuple values_in(self, const double* results):
        cdef Py_ssize_t k
        cdef tuple found = PyTuple_New(self.function.output_count)
        for k in range(self.function.output_count):
            members = self.codes[k]
            put_item(found, k, results[k] if members is None else members[int(results[k])])
        return found

    cdef tuple on_flat_arrays(self, tuple given, bint with_slopes):
        """None unless they are floats and plain, flat arrays of float64 that have one length."""
        cdef double numbers[MAX_INPUTS]
        cdef Column inputs[MAX_INPUTS]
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
        if not with_slopes:
            self.fill(inputs, found, size)
            return found
        slopes = tuple(empty_array((len(found) * len(given), length)))
        self.fill(inputs, found + slopes, size)
        return found, tuple([slopes[i:i + len(given)] for i in range(0, len(slopes), len(given))])

    cdef int fill(self, const Column* inputs, tuple found, Py_ssize_t size) except -1:
        cdef int k, count = len(found), output_count = self.function.output_count, width = self.function.input_count
        cdef Column* results = <Column*>malloc(count * sizeof(Column))
        cdef Arrays arrays = Arrays(inputs, results, count, count > output_count, size, NULL)
        cdef list errors = []
        cdef Interruption interruption = Interruption(0.0, False, <void*>errors)
        cdef bint is_done
        if results == NULL:
            raise MemoryError
        try:
            set_columns(results, found, True, size)
            for k in range(output_count):
                results[k].field = k
            for k in range(count - output_count):
                results[output_count + k].field = (1 + k % width) * self.function.padded_count + k // width
            with nogil:
                is_done = call_many(self.function, &arrays, has_seen_error, &interruption)
        finally:
            free(results)
        if errors or not is_done:
            raise errors.pop() if errors else MemoryError
        return 0

    def _fill(self, given, arrays):
        """From flat arrays of one length into such arrays: the outputs, and then perhaps the slopes of each in turn."""
        cdef Column inputs[MAX_INPUTS]
        cdef tuple held = tuple(given), found = tuple(arrays)
        cdef int count = self.function.output_count
        if len(held) != self.function.input_count or len(found) not in (count, count * (1 + len(held))):
            raise ValueError("these are not the function's arrays")
        self.fill(inputs, found, set_columns(inputs, held, False, -1))
