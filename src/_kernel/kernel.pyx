# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: infer_types=False, auto_pickle=False, binding=False
"""The arithmetic of thermcond. It knows no fluid by name, and is compiled once per instruction set."""

include "core.pyx"

# Uses all of the core. Only these take and give Python objects.
include "calls/interruption.pxi"
include "calls/jobs.pxi"
include "calls/tables.pxi"
include "calls/patch_tables.pxi"
include "calls/building.pxi"
include "calls/engine.pxi"
include "calls/results.pxi"
include "calls/scalars.pxi"
include "calls/plans.pxi"
include "calls/property_function.pxi"
include "calls/functions.pxi"
include "calls/point_types.pxi"
include "calls/points.pxi"
