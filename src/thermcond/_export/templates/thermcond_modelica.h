/* Modelica asks for one output at a time, so each thread keeps all the results of its last state.
 * A state without a value is a Modelica error, which lets the solver try a shorter step. */
#ifndef THERMCOND_MODELICA_H
#define THERMCOND_MODELICA_H
#include <stdio.h>
#include <string.h>

#include "ModelicaUtilities.h"
#include "thermcond.h"

/* TC_PUBLISH sets a null pointer, and gives the value that the pointer had. */
#ifdef _MSC_VER
#include <intrin.h>
#define TC_THREAD_LOCAL __declspec(thread)
#define TC_READ(pointer) (*(void *volatile *)(pointer))
#define TC_PUBLISH(pointer, value) _InterlockedCompareExchangePointer(pointer, value, NULL)
#else
#define TC_THREAD_LOCAL __thread
#define TC_READ(pointer) __atomic_load_n(pointer, __ATOMIC_ACQUIRE)
#define TC_PUBLISH(pointer, value) __sync_val_compare_and_swap(pointer, NULL, value)
#endif

/* Of a last call: its inputs, then its outputs, then their slopes. */
#define TC_NUMBERS(inputs, outputs) ((inputs) + (outputs) * (1 + (inputs)))

typedef struct {
    const char *package;
    const char *header, *file; /* the file's path starts from the header's folder */
    int input_count, output_count;
    void *function; /* it is opened by its first call, and stays open */
} tc_saved;

typedef struct {
    int has_outputs, has_slopes, status;
} tc_last_call;

static tc_function *tc_opened(tc_saved *saved) {
    tc_function *function = (tc_function *)TC_READ(&saved->function);
    if (!function) {
        char path[4096], error[sizeof path + 300];
        int folder = (int)strlen(saved->header);
        while (folder && !strchr("/\\", saved->header[folder - 1])) --folder;
        snprintf(path, sizeof path, "%.*s%s", folder, saved->header, saved->file);
        if (!(function = tc_open(path, error, sizeof error))) ModelicaFormatError("thermcond: %s", error);
        if (tc_input_count(function) != saved->input_count || tc_output_count(function) != saved->output_count) {
            tc_close(function);
            ModelicaFormatError("thermcond: %s has other inputs or outputs than this package expects", path);
        }
        if (TC_PUBLISH(&saved->function, (void *)function)) tc_close(function); /* another thread came first */
        function = (tc_function *)TC_READ(&saved->function);
    }
    return function;
}

static void tc_refuse(tc_saved *saved, const char *what, int output, const double *inputs, int status) {
    static const char *const causes[] = {
        "it does not exist there",
        "it does not exist there",
        "the state has two phases; ask for a phase's property, or give the state by Q or h",
        "the state is outside the fluid's range",
        "the solver did not converge",
        "the phase is not known",
        "several states fit; give the state by Q or h",
    };
    const tc_function *function = tc_opened(saved);
    ModelicaFormatError("%s: %s has no %s at %s = %.10g and %s = %.10g, in SI units: %s", saved->package,
                        tc_output_name(function, output), what, tc_input_name(function, 0), inputs[0],
                        tc_input_name(function, 1), inputs[1], causes[status]);
}

/* By its bits, since a model may be compiled with fast mathematics. */
static int tc_is_finite(double value) {
    unsigned long long bits;
    memcpy(&bits, &value, sizeof bits);
    return (bits >> 52 & 0x7ff) != 0x7ff;
}

static double tc_value(tc_saved *saved, tc_last_call *last, double *numbers, int output, const double *inputs) {
    double *outputs = numbers + saved->input_count;
    if (!last->has_outputs || memcmp(numbers, inputs, saved->input_count * sizeof(double))) {
        last->status = tc_call(tc_opened(saved), inputs, outputs);
        last->has_outputs = 1, last->has_slopes = 0;
        memcpy(numbers, inputs, saved->input_count * sizeof(double));
    }
    if (!tc_is_finite(outputs[output])) tc_refuse(saved, "value", output, inputs, last->status);
    return outputs[output];
}

/* A slope that does not exist does no harm while its input stays as it is. */
static double tc_change(tc_saved *saved, tc_last_call *last, double *numbers, int output, const double *inputs,
                        const double *changes) {
    double *outputs = numbers + saved->input_count, *slopes = outputs + saved->output_count, change = 0.0;
    int k;
    if (!last->has_slopes || memcmp(numbers, inputs, saved->input_count * sizeof(double))) {
        last->status = tc_jacobian(tc_opened(saved), inputs, outputs, slopes);
        last->has_outputs = last->has_slopes = 1;
        memcpy(numbers, inputs, saved->input_count * sizeof(double));
    }
    for (k = 0; k < saved->input_count; ++k) {
        double slope = slopes[output * saved->input_count + k];
        if (changes[k] == 0.0) continue;
        if (!tc_is_finite(slope)) tc_refuse(saved, "derivative", output, inputs, last->status);
        change += slope * changes[k];
    }
    return change;
}
#endif
