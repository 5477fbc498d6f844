/* Prints some states of a saved function. README.txt has the command that builds it. */
#include <stdio.h>

#include "thermcond.h"

enum { INPUTS = $input_count, OUTPUTS = $output_count };

static const double states[][INPUTS] = {
$states
};

int main(int argc, char **argv) {
    char error[512];
    tc_function *function = tc_open(argc > 1 ? argv[1] : "$file", error, sizeof error);
    if (!function) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }
    if (tc_input_count(function) != INPUTS || tc_output_count(function) != OUTPUTS) {
        fprintf(stderr, "this function has other inputs or outputs than the example expects\n");
        tc_close(function);
        return 1;
    }

    for (size_t i = 0; i < sizeof states / sizeof states[0]; ++i) {
        double outputs[OUTPUTS];
        printf("status %d\n", tc_call(function, states[i], outputs));
        for (int k = 0; k < INPUTS; ++k) printf("  %-22s %.17g\n", tc_input_name(function, k), states[i][k]);
        for (int k = 0; k < OUTPUTS; ++k) printf("  %-22s %.17g\n", tc_output_name(function, k), outputs[k]);
    }
    tc_close(function);
    return 0;
}
