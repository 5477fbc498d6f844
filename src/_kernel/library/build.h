// What the C library needs of one build of the core. saved/library.pxi supplies it.
#pragma once
#include <cstddef>

// Of the tables in a saved function. The library reads this one alone, and tc.load reads none.
enum { TABLE_FORMAT = 1 };

struct Report {
    int input_count, output_count;
    const char *names;  // of the inputs and then the outputs; each ends in a zero
    size_t position;    // after a fault: how far the tables were read
    int lacks_memory;
};

struct Build {
    // Gives null after a fault. The tables must start on a cache line, and outlive the result.
    // `wide` is null, or the same function as the build for arrays has opened it.
    void *(*open)(const char *tables, size_t size, const void *wide, Report *report);
    void (*close)(void *opened);
    // These are as in thermcond.h.
    int (*call)(const void *opened, const double *inputs, double *outputs);
    int (*jacobian)(const void *opened, const double *inputs, double *outputs, double *slopes);
    void (*call_many)(const void *opened, size_t count, const double *inputs, double *outputs, int *statuses);
};
