/* The C side of $package.Functions. It finds the saved functions by its own path, so it needs no standard library. */
#ifndef ${package}_FUNCTIONS_H
#define ${package}_FUNCTIONS_H
#include "thermcond_modelica.h"

$saved
#endif
