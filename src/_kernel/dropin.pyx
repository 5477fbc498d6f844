# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: infer_types=False, auto_pickle=False, binding=False, always_allow_keywords=False
"""CoolProp's PropsSI, PhaseSI and AbstractState, on the scalar kernel. Whatever it lacks, it hands to CoolProp."""

cimport cython
from libc.math cimport NAN, fabs, isfinite, pow, sqrt

include "lanes/flags.pxi"
include "calls/point_types.pxi"
include "dropin/keys.pxi"
include "dropin/common.pxi"
include "dropin/fluids.pxi"
include "dropin/states.pxi"
include "dropin/outputs.pxi"
include "dropin/derivatives.pxi"
include "dropin/props.pxi"
include "dropin/twin.pxi"
include "dropin/abstract_state.pxi"
include "dropin/watch.pxi"
