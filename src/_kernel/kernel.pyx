# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: infer_types=False, auto_pickle=False
"""The arithmetic of thermcond. It knows no fluid by name, and is compiled once per instruction set."""

include "lanes.pxi"
include "codes.pxi"
include "helmholtz.pxi"
include "saturation.pxi"
include "guess.pxi"
include "state.pxi"
include "density.pxi"
include "enthalpy.pxi"
include "conformal.pxi"
include "formula.pxi"
include "enhancement.pxi"
include "transport.pxi"
include "tables.pxi"
include "engine.pxi"
include "functions.pxi"
