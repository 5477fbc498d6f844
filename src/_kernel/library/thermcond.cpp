// libthermcond: opens a saved function in the builds of the core that suit this processor, and forwards the calls.
#if defined(_WIN32)
#define TC_API __declspec(dllexport)
#else
#define TC_API __attribute__((visibility("default")))
#endif
#include "thermcond.h"

#include "cpu.h"
#include "file.h"

// CMake defines HAS_ and the name of each build that it links.
void describe_baseline(Build *), describe_avx2(Build *), describe_avx512(Build *), describe_two_lanes(Build *);

struct tc_function {
    Build scalar, wide;  // for single states, and for arrays
    void *in_scalar, *in_wide;
    Report report;
    File file;
};

namespace {

// Takes the fastest build, or the one that THERMCOND_ISA names.
bool choose_builds(const Message &message, tc_function *function) {
    const char *forced = std::getenv("THERMCOND_ISA");
    bool is_found = false;
    auto offer = [&](const char *name, bool runs, void (*wide)(Build *), void (*scalar)(Build *)) {
        if (!runs || (forced && *forced && std::strcmp(forced, name))) return;
        wide(&function->wide), scalar(&function->scalar);
        is_found = true;
    };
#ifdef HAS_baseline
    offer("baseline", true, describe_baseline, describe_baseline);
#endif
#ifdef HAS_avx2
    offer("avx2", runs_avx2(), describe_avx2, describe_two_lanes);
#endif
#ifdef HAS_avx512
    offer("avx512", runs_avx512(), describe_avx512, describe_two_lanes);
#endif
    if (is_found) return true;
    if (forced && *forced) return message.refuse("THERMCOND_ISA=%.40s cannot run here", forced);
    return message.refuse("this library was built for another processor");
}

bool open_tables(const Message &message, tc_function *function) {
    const File &file = function->file;
    Report &report = function->report;
    function->in_wide = function->wide.open(file.tables, file.tables_size, nullptr, &report);
    if (function->in_wide)
        function->in_scalar = function->scalar.open(file.tables, file.tables_size, function->in_wide, &report);
    if (function->in_scalar) return true;
    if (report.lacks_memory) return message.refuse("there is not enough memory");
    long position = static_cast<long>(file.tables_start + report.position);
    return message.refuse("it is damaged: its tables are not valid near byte %ld", position);
}

const char *name_at(const tc_function *function, int index) {
    const char *name = function->report.names;
    while (index--) name += std::strlen(name) + 1;
    return name;
}

}  // namespace

tc_function *tc_open(const char *path, char *error, size_t error_size) {
    Message message = {error, error_size, path ? path : "a function"};
    if (error && error_size) *error = 0;
    if (!path) return message.refuse("its path is NULL"), nullptr;
    auto *function = static_cast<tc_function *>(std::calloc(1, sizeof(tc_function)));
    if (!function) return message.refuse("there is not enough memory"), nullptr;
    if (choose_builds(message, function) && read_file(message, &function->file) && open_tables(message, function))
        return function;
    tc_close(function);
    return nullptr;
}

void tc_close(tc_function *function) {
    if (!function) return;
    if (function->in_scalar) function->scalar.close(function->in_scalar);
    if (function->in_wide) function->wide.close(function->in_wide);
    std::free(function->file.memory);
    std::free(function);
}

int tc_input_count(const tc_function *function) { return function ? function->report.input_count : 0; }

int tc_output_count(const tc_function *function) { return function ? function->report.output_count : 0; }

const char *tc_input_name(const tc_function *function, int index) {
    return 0 <= index && index < tc_input_count(function) ? name_at(function, index) : nullptr;
}

const char *tc_output_name(const tc_function *function, int index) {
    if (index < 0 || index >= tc_output_count(function)) return nullptr;
    return name_at(function, function->report.input_count + index);
}

int tc_call(const tc_function *function, const double *inputs, double *outputs) {
    return function && inputs && outputs ? function->scalar.call(function->in_scalar, inputs, outputs) : TC_INVALID;
}

int tc_jacobian(const tc_function *function, const double *inputs, double *outputs, double *slopes) {
    if (!(function && inputs && outputs && slopes)) return TC_INVALID;
    return function->scalar.jacobian(function->in_scalar, inputs, outputs, slopes);
}

void tc_call_many(const tc_function *function, size_t count, const double *inputs, double *outputs, int *statuses) {
    if (function && inputs && outputs)
        return function->scalar.call_many(function->in_scalar, count, inputs, outputs, statuses);
    for (size_t i = 0; statuses && i < count; ++i) statuses[i] = TC_INVALID;
}
