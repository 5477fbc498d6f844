# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: infer_types=False, auto_pickle=False, binding=False
# The part of the kernel that runs without Python. kernel.pyx includes it.

# Uses no other folder, and knows no physics.
include "lanes/lanes.pxi"
include "lanes/dual.pxi"
include "lanes/flags.pxi"
include "lanes/false_position.pxi"
include "lanes/newton.pxi"
include "lanes/series.pxi"
include "lanes/systems.pxi"

# Uses lanes.
include "equation/equation.pxi"
include "equation/work.pxi"
include "equation/non_analytic.pxi"
include "equation/helmholtz.pxi"
include "equation/ideal_gas.pxi"
include "equation/state.pxi"
include "equation/slopes.pxi"
include "equation/mixture.pxi"
include "equation/fugacity.pxi"

# Uses lanes and equation.
include "solvers/codes.pxi"
include "solvers/saturation.pxi"
include "solvers/patches.pxi"
include "solvers/call.pxi"
include "solvers/density.pxi"
include "solvers/isobar.pxi"
include "solvers/wet.pxi"
include "solvers/wet_slopes.pxi"
include "solvers/any_pair.pxi"
include "solvers/search.pxi"
include "solvers/wet_pairs.pxi"
include "solvers/ambiguous.pxi"
include "solvers/pairs.pxi"

# Uses lanes, equation and solvers.
include "equilibrium/workspace.pxi"
include "equilibrium/estimates.pxi"
include "equilibrium/one_phase.pxi"
include "equilibrium/two_phases.pxi"
include "equilibrium/stability.pxi"
include "equilibrium/substitution.pxi"
include "equilibrium/frost.pxi"
include "equilibrium/second_liquid.pxi"
include "equilibrium/quality_lines.pxi"
include "equilibrium/extrema.pxi"
include "equilibrium/isobars.pxi"
include "equilibrium/quality_scan.pxi"
include "equilibrium/flash.pxi"

# Uses lanes and equation.
include "transport/conformal.pxi"
include "transport/formula.pxi"
include "transport/enhancement.pxi"
include "transport/transport.pxi"
include "transport/surface_tension.pxi"

# Uses all of the above.
include "duals/residual.pxi"
include "duals/state.pxi"
include "duals/transport.pxi"
include "duals/dome.pxi"
include "duals/split.pxi"
include "duals/surface_tension.pxi"

# Uses all of the above.
include "answers/tasks.pxi"
include "answers/fluid.pxi"
include "answers/verdict.pxi"
include "answers/fields.pxi"
include "answers/look_up.pxi"
include "answers/trusted.pxi"
include "answers/stages.pxi"
include "answers/in_dome.pxi"
include "answers/interpolation.pxi"
include "answers/phases.pxi"
include "answers/by_solver.pxi"
include "answers/homogeneous.pxi"
include "answers/derivatives.pxi"
include "answers/entry.pxi"
include "answers/blocks.pxi"

# Uses all of the above.
include "functions/table.pxi"
include "functions/plan.pxi"
include "functions/completion.pxi"
include "functions/exact.pxi"
include "functions/coordinates.pxi"
include "functions/second_order.pxi"
include "functions/jacobian.pxi"
include "functions/entry.pxi"
include "functions/arrays.pxi"

# Uses all of the above.
include "saved/stream.pxi"
include "saved/equations.pxi"
include "saved/fluid.pxi"
include "saved/function.pxi"
include "saved/library.pxi"
