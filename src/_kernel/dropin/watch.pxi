# Tells the callbacks of each call to one of CoolProp's functions, by whatever name a program holds it.
#
# A wrapper would miss the names that were bound before it. So the function's own vectorcall pointer (PEP 590) is
# replaced with one that calls it in turn.

cdef extern from "Python.h":
    """
    static vectorcallfunc* vectorcall_slot(PyObject* function) {
        PyTypeObject* type = Py_TYPE(function);
        if (!PyType_HasFeature(type, Py_TPFLAGS_HAVE_VECTORCALL) || type->tp_vectorcall_offset <= 0) return NULL;
        return (vectorcallfunc*)((char*)function + type->tp_vectorcall_offset);
    }
    """
    ctypedef object (*vectorcallfunc)(object, PyObject* const*, size_t, PyObject*)
    vectorcallfunc* vectorcall_slot(object)
    Py_ssize_t PyVectorcall_NARGS(size_t)

cdef dict watched = {}  # by the function's id: its name, and the address of its own vectorcall


cdef object watching_call(function, PyObject* const* given, size_t count, PyObject* keywords):
    name, address = watched[id(function)]
    arguments = [<object>given[i] for i in range(PyVectorcall_NARGS(count))]
    cdef bint has_failed = True
    if callbacks is not None:
        callbacks.before_change(name)
    try:
        result = (<vectorcallfunc><size_t>address)(function, given, count, keywords)
        has_failed = False
        return result
    finally:
        if callbacks is not None:
            callbacks.after_change(name, arguments, has_failed)


def watch(function, str name):
    """False if it cannot be watched."""
    cdef vectorcallfunc* slot = vectorcall_slot(function)
    if slot == NULL or slot[0] == NULL:
        return False
    if slot[0] != watching_call:
        watched[id(function)] = name, <size_t>slot[0]
        slot[0] = watching_call
    return True
