/* Calls the exchanger's function in the default floating-point state, and again as a strict host would. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "thermcond.h"
#ifdef __SSE2__
#include <xmmintrin.h>
#define CONTROL _mm_getcsr()
#define FLUSH_TO_ZERO() _mm_setcsr(_mm_getcsr() | 0x8040)
#else
#define CONTROL 0
#define FLUSH_TO_ZERO()
#endif

enum { STATES = 8, OUTPUTS = 11, TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

static const double states[STATES][2] = {
    {6e5, 1.9e5}, {6e5, 3e5}, {6e5, 4.3e5}, {4.36e6, 3.7e5}, {0, 4e5}, {1e-310, 4e5}, {NAN, 3e5}, {1e300, -1e300},
};

static struct Results {
    double one[STATES][OUTPUTS], again[STATES][OUTPUTS], slopes[STATES][2 * OUTPUTS], many[STATES][OUTPUTS];
} results[2];

static const char *path;

static void *work(void *found) {
    struct Results *own = found;
    if (own != results) fesetround(FE_UPWARD), FLUSH_TO_ZERO(), feenableexcept(TRAPS);
    feclearexcept(FE_ALL_EXCEPT);
    unsigned before = CONTROL;
    int rounding = fegetround(), traps = fegetexcept();
    tc_function *function = tc_open(path, NULL, 0);
    for (int i = 0; i < STATES; ++i) {
        tc_call(function, states[i], own->one[i]);
        tc_jacobian(function, states[i], own->again[i], own->slopes[i]);
    }
    tc_call_many(function, STATES, states[0], own->many[0], NULL);
    tc_close(function);
    int is_kept = before == CONTROL && rounding == fegetround() && traps == fegetexcept();
    return is_kept && !fetestexcept(FE_ALL_EXCEPT) ? found : NULL;
}

int main(int count, char **arguments) {
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 128 * 1024);
    path = arguments[count - 1];
    for (int strict = 0; strict < 2; ++strict) {
        pthread_t thread;
        void *found;
        if (pthread_create(&thread, &small, work, &results[strict]) || pthread_join(thread, &found)) return 2;
        if (!found) puts("the floating-point state has changed");
    }
    int is_same = !memcmp(&results[0], &results[1], sizeof *results);
    puts(is_same && results[0].one[1][0] > 270 ? "the same" : "other values");
    return 0;
}
