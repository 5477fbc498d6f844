# What the calls share: their options, what they have looked up, and the way to CoolProp.

from cpython.dict cimport PyDict_GetItemWithError
from cpython.object cimport PyObject, PyObject_CallObject
from cpython.pycapsule cimport PyCapsule_GetPointer

# Why a call is CoolProp's.
cpdef enum Cause:
    BY_FLUID
    BY_INPUTS
    BY_STATE
    BY_OUTPUT
    BY_METHOD

cdef enum:
    MOST_NAMES = 4096

cdef struct Options:
    bint is_on, has_transport, is_timed, is_checked
    long long epoch     # how many changes to CoolProp's fluids have been asked for

cdef const PointCalls* kernel = NULL
cdef Options options
cdef long long served = 0
cdef dict outputs = {}, inputs = {}

# Python clears these at exit, but no cdef ones; and CoolProp complains of any object of its own that outlives it.
callbacks = None     # see Callbacks in _dropin/callbacks.py
library = None  # CoolProp's module, once nothing waits to be done to it
fluids = {}   # by the name for PropsSI, or by AbstractState's two
models = {}     # by the name for PropsSI: whether the fluid has models of ours


def connect(point_calls, new_callbacks):
    global kernel, callbacks
    kernel = <const PointCalls*>PyCapsule_GetPointer(point_calls, "thermcond.point_calls")
    callbacks = new_callbacks


def set_options(bint has_transport, bint is_timed, bint is_checked):
    options.has_transport, options.is_timed, options.is_checked = has_transport, is_timed, is_checked


def has_transport():
    return options.has_transport


def start_epoch(long long epoch, bint is_on):
    """Names are looked up anew. While it is off, every call is CoolProp's."""
    options.epoch, options.is_on = epoch, is_on
    fluids.clear()
    models.clear()


def served_calls():
    return served


cdef inline object looked_up(dict known, name, str resolver):
    cdef PyObject* found = PyDict_GetItemWithError(known, name)
    if found != NULL:
        return <object>found
    value = getattr(callbacks, resolver)(name)
    if len(known) >= MOST_NAMES:
        known.clear()
    known[name] = value
    return value


cdef inline object coolprop():
    return callbacks.library() if library is None else library


cdef inline object hand_over(function, tuple arguments, int cause, fluid_name, what):
    if options.is_timed:
        return callbacks.report.timed(cause, fluid_name, what, function, arguments)
    return PyObject_CallObject(function, arguments)
