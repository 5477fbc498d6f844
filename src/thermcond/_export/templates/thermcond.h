/* libthermcond evaluates property functions that thermcond has saved. All units are SI.
 *
 * Threads may share a function. A call needs 128 KB of stack. It never aborts or prints, and it leaves the
 * floating-point state as it was. An output that does not exist is NaN. */
#ifndef THERMCOND_H
#define THERMCOND_H
#include <stddef.h>

#ifndef TC_API
#define TC_API
#endif
#ifdef __cplusplus
extern "C" {
#endif

typedef struct tc_function tc_function;

/* A state's status. It was found if status <= TC_TWO_PHASE, unless a pure fluid's T and p are saturated. */
enum {
    TC_OK,
    TC_EXTRAPOLATED,  /* beyond the stated range of the transport model */
    TC_TWO_PHASE,     /* cp, the conductivity and the like exist only for each phase */
    TC_INVALID,       /* outside the fluid's range; also if the function or an array is NULL, with no outputs */
    TC_NOT_CONVERGED,
    TC_PHASE_UNKNOWN, /* it is not known whether the state has one phase or two */
    TC_AMBIGUOUS      /* several states fit the inputs */
};

/* Gives NULL if it fails, and then writes the cause into `error`, which may be NULL. On Windows, `path` is UTF-8. */
TC_API tc_function *tc_open(const char *path, char *error, size_t error_size);
TC_API void tc_close(tc_function *function);

/* The names are those that `compile` was given. An index starts at 0; one that is out of range gives NULL. */
TC_API int tc_input_count(const tc_function *function);
TC_API int tc_output_count(const tc_function *function);
TC_API const char *tc_input_name(const tc_function *function, int index);
TC_API const char *tc_output_name(const tc_function *function, int index);

/* One state. It returns the status. */
TC_API int tc_call(const tc_function *function, const double *inputs, double *outputs);

/* The same, and slopes[i * input_count + j] is d output i / d input j. */
TC_API int tc_jacobian(const tc_function *function, const double *inputs, double *outputs, double *slopes);

/* Many states: inputs[count][input_count] and outputs[count][output_count], which must not overlap.
 * statuses[count] may be NULL. */
TC_API void tc_call_many(const tc_function *function, size_t count, const double *inputs, double *outputs,
                         int *statuses);

#ifdef __cplusplus
}
#endif
#endif
