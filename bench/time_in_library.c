/* Preloaded into a program, it prints the time spent in libthermcond and the number of calls. Reading the clock
 * counts as the library's time. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <time.h>

#include "thermcond.h"

static double seconds;
static long calls;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

#define TIMED(name, ...) \
    static __typeof__(name) *real; \
    if (!real) real = dlsym(RTLD_NEXT, #name); \
    double start = now(); \
    __auto_type result = real(__VA_ARGS__); \
    seconds += now() - start, ++calls; \
    return result;

tc_function *tc_open(const char *path, char *error, size_t size) { TIMED(tc_open, path, error, size) }
int tc_call(const tc_function *f, const double *x, double *y) { TIMED(tc_call, f, x, y) }
int tc_jacobian(const tc_function *f, const double *x, double *y, double *dy) { TIMED(tc_jacobian, f, x, y, dy) }

__attribute__((destructor)) static void report(void) { fprintf(stderr, "%f %ld\n", seconds, calls); }
