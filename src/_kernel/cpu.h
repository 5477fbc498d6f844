// Asks the processor what it has, and the operating system which registers it saves.
#pragma once

#if defined(__x86_64__) || defined(_M_X64)
#include <immintrin.h>
#if defined(_MSC_VER)
#include <intrin.h>
#define CPUID(leaf, out) __cpuidex(out, leaf, 0)
#define USES_XGETBV
#else
#include <cpuid.h>
#define CPUID(leaf, out) __cpuid_count(leaf, 0, out[0], out[1], out[2], out[3])
#define USES_XGETBV __attribute__((target("xsave")))
#endif

enum { EAX, EBX, ECX };

inline unsigned cpu_report(int leaf, int word) {
    int out[4];
    CPUID(leaf, out);
    return static_cast<unsigned>(out[word]);
}

USES_XGETBV inline unsigned saved_registers() { return static_cast<unsigned>(_xgetbv(0)); }

inline bool has_all(unsigned report, unsigned wanted) { return (report & wanted) == wanted; }

// Each set is all that MSVC's /arch may use, which is more than the other compilers are given.
inline bool runs_avx2() {
    constexpr unsigned fma = 1u << 12, xgetbv = 1u << 27, avx = 1u << 28;
    constexpr unsigned bmi1 = 1u << 3, avx2 = 1u << 5, bmi2 = 1u << 8, xmm_and_ymm = 0x06;
    return cpu_report(0, EAX) >= 7 && has_all(cpu_report(1, ECX), fma | xgetbv | avx) &&
           has_all(cpu_report(7, EBX), bmi1 | avx2 | bmi2) && has_all(saved_registers(), xmm_and_ymm);
}

inline bool runs_avx512() {
    constexpr unsigned f = 1u << 16, dq = 1u << 17, cd = 1u << 28, bw = 1u << 30, vl = 1u << 31, masks_and_zmm = 0xe0;
    return runs_avx2() && has_all(cpu_report(7, EBX), f | dq | cd | bw | vl) &&
           has_all(saved_registers(), masks_and_zmm);
}
#else
inline bool runs_avx2() { return false; }
inline bool runs_avx512() { return false; }
#endif
