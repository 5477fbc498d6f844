# The result of a call for one state.

from cpython.object cimport PyObject, PyObject_GenericSetAttr, PyTypeObject

cdef extern from "Python.h":
    object PyType_GenericAlloc(PyTypeObject*, Py_ssize_t)

cdef enum:
    MOST_SPELLINGS = 256


@cython.final
cdef class ResultType:
    """Makes instances of a frozen dataclass without its slow __init__; or a dict, or a float.

    `columns` has the Field of each name.
    """
    cdef readonly int task
    cdef readonly unsigned long long fields
    cdef object kind, last_fields
    cdef ResultType last_narrowed
    cdef tuple names, statuses, phases
    cdef dict template, narrowed
    cdef int count
    cdef int columns[MAX_COLUMNS]

    def __init__(self, int task, kind, dict columns, statuses, phases):
        if not 0 < len(columns) <= MAX_COLUMNS or not all(0 <= each < MAX_COLUMNS for each in columns.values()):
            raise ValueError("these are not the kernel's columns")
        self.task, self.kind, self.statuses, self.phases = task, kind, tuple(statuses), tuple(phases)
        self.names, self.template, self.narrowed = tuple(columns), dict.fromkeys(columns, NAN), {}
        for field in columns.values():
            self.columns[self.count] = field
            self.fields |= bit(field)
            self.count += 1

    def remember(self, tuple fields, ResultType narrowed):
        """What `fields=` means, once the Python layer has checked it."""
        if len(self.narrowed) >= MOST_SPELLINGS:
            self.narrowed.clear()
        self.narrowed[fields] = narrowed

    cdef inline ResultType narrowed_to(self, fields):
        """None if these were not seen before."""
        if fields is self.last_fields:  # as when a loop names them in place
            return self.last_narrowed
        if type(fields) is not tuple:
            fields = tuple(fields) if type(fields) is list or type(fields) is set else (fields,)
        for name in <tuple>fields:
            if type(name) is not str:
                return None
        cdef ResultType narrowed = self.narrowed.get(fields)
        if narrowed is not None:
            self.last_fields, self.last_narrowed = fields, narrowed
        return narrowed

    cdef inline object make(self, const vec* found):
        if self.kind is float:
            return first_lane(found[self.columns[0]])
        cdef dict values = self.template.copy()
        cdef double value
        cdef int i
        for i in range(self.count):
            value = first_lane(found[self.columns[i]])
            if self.columns[i] == F_STATUS:
                values[self.names[i]] = self.statuses[<int>value]
            elif self.columns[i] == F_PHASE:
                values[self.names[i]] = self.phases[<int>value]
            elif value == value:
                values[self.names[i]] = value
        if self.kind is dict:
            return values
        result = PyType_GenericAlloc(<PyTypeObject*><PyObject*>self.kind, 0)
        # As object.__setattr__ does it. Python 3.13.0 ignores PyObject_GenericSetDict for such a class.
        PyObject_GenericSetAttr(result, "__dict__", values)
        return result
