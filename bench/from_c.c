/* The loop of test_functions_speed.py's one_after_another, in C. */
#include "thermcond.h"

double one_after_another(const tc_function *function, const double *p, const double *h, int count, int rounds) {
    double found[128], total = 0.0, nothing = 0.0;
    int outputs = tc_output_count(function);
    for (int round = 0; round < rounds; ++round)
        for (int i = 0; i < count; ++i) {
            double inputs[] = {p[i] + nothing, h[i] + nothing};
            tc_call(function, inputs, found);
            total += found[0];
            nothing = 0.0 * (found[0] + found[outputs / 2] + found[outputs - 1]);
        }
    return total / rounds;
}
