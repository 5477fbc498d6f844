// `vec`: one double for each of LANES states, held in a few SIMD registers.
//
// Every operation acts on each lane alone, and the source, not the compiler, says which multiply-adds are fused:
// those written as a * b + c. So a state's result is the same to the bit wherever it stands in an array, and in
// the build of two lanes that serves scalar calls.
//
// The C library links all builds together, so each has a namespace of its own, which CMake names.
#pragma once
#include <cstdint>

// Only these hints differ between compilers; the rest is standard C++ and intrinsics.
#if defined(__GNUC__)
#define LANE_INLINE inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#elif defined(_MSC_VER)
#define LANE_INLINE __forceinline
#define UNROLLED
#pragma fp_contract(off)
#else
#define LANE_INLINE inline
#define UNROLLED
#endif

// Each header gives the same functions on a register of WIDTH doubles (`native`), on its bits (`words`), and on the
// result of a comparison (`flags`). MSVC has no operators for these types.
#if defined(THERMCOND_SCALAR_LANES)
#include "register_plain.h"
#elif defined(__x86_64__) || defined(_M_X64)
#include "register_x86.h"
#elif defined(__aarch64__)
#include "register_neon.h"
#else
#include "register_plain.h"
#endif

inline namespace THERMCOND_BUILD {

// Several registers per value give the processor independent chains to overlap. A scalar call fills every lane with
// its state, and needs a second one only for its two phases.
#if defined(THERMCOND_TWO_LANES)
#define REGISTERS 1
#else
#define REGISTERS 4
#endif
enum { LANES = WIDTH * REGISTERS };
#define EACH_OF(count) UNROLLED for (int r = 0; r < count; ++r)
#define EACH_REGISTER EACH_OF(REGISTERS)

// Copies go register by register: compilers otherwise move the struct through memory in 16-byte pieces.
// A product waits to see whether something is added to it.
#define PARTWISE(Result, count, expression) { Result y; EACH_OF(count) y.part[r] = expression; return y; }
#define NUMBER_TYPE(Type, N) \
    struct Type { \
        native part[N]; \
        Type() = default; \
        LANE_INLINE Type(double x) { EACH_OF(N) part[r] = spread(x); } \
        LANE_INLINE Type(const Type &x) { EACH_OF(N) part[r] = x.part[r]; } \
        LANE_INLINE Type &operator=(const Type &x) { EACH_OF(N) part[r] = x.part[r]; return *this; } \
    }; \
    struct Type##_product { \
        Type a, b; \
        LANE_INLINE operator Type() const PARTWISE(Type, N, times(a.part[r], b.part[r])) \
    }; \
    LANE_INLINE Type##_product operator*(const Type &a, const Type &b) { return {a, b}; } \
    LANE_INLINE Type operator/(const Type &a, const Type &b) PARTWISE(Type, N, over(a.part[r], b.part[r])) \
    LANE_INLINE Type operator+(const Type &a, const Type &b) PARTWISE(Type, N, plus(a.part[r], b.part[r])) \
    LANE_INLINE Type operator-(const Type &a, const Type &b) PARTWISE(Type, N, minus(a.part[r], b.part[r])) \
    LANE_INLINE Type operator-(const Type &a) PARTWISE(Type, N, negated(a.part[r])) \
    LANE_INLINE Type operator+(const Type##_product &p, const Type &c) \
        PARTWISE(Type, N, fused(p.a.part[r], p.b.part[r], c.part[r])) \
    LANE_INLINE Type operator-(const Type##_product &p, const Type &c) \
        PARTWISE(Type, N, fused_minus(p.a.part[r], p.b.part[r], c.part[r])) \
    LANE_INLINE Type operator-(const Type &c, const Type##_product &p) \
        PARTWISE(Type, N, minus_fused(p.a.part[r], p.b.part[r], c.part[r])) \
    LANE_INLINE Type operator+(const Type &c, const Type##_product &p) { return p + c; } \
    LANE_INLINE Type operator+(const Type##_product &p, const Type##_product &q) { return p + Type(q); } \
    LANE_INLINE Type operator-(const Type##_product &p, const Type##_product &q) { return p - Type(q); }

NUMBER_TYPE(vec, REGISTERS)
// One register of a vec.
NUMBER_TYPE(reals, 1)

#define LANEWISE(Result, expression) PARTWISE(Result, REGISTERS, expression)

LANE_INLINE reals register_of(const vec &x, int i) PARTWISE(reals, 1, x.part[i])
LANE_INLINE void set_register(vec *x, int r, const reals &value) { x->part[r] = value.part[0]; }
// Register i of the vec that lies `offset` bytes beyond `start`.
LANE_INLINE reals register_at(const vec *start, std::int64_t offset, int i)
    PARTWISE(reals, 1, *reinterpret_cast<const native *>(reinterpret_cast<const char *>(start->part + i) + offset))

struct mask {
    flags part[REGISTERS];
    mask() = default;
    LANE_INLINE mask(int on) { EACH_REGISTER part[r] = all_flags(on); }
    LANE_INLINE mask(const mask &x) { EACH_REGISTER part[r] = x.part[r]; }
    LANE_INLINE mask &operator=(const mask &x) { EACH_REGISTER part[r] = x.part[r]; return *this; }
};

LANE_INLINE mask operator<(const vec &a, const vec &b) LANEWISE(mask, below(a.part[r], b.part[r]))
LANE_INLINE mask operator<=(const vec &a, const vec &b) LANEWISE(mask, at_most(a.part[r], b.part[r]))
LANE_INLINE mask operator>(const vec &a, const vec &b) LANEWISE(mask, below(b.part[r], a.part[r]))
LANE_INLINE mask operator>=(const vec &a, const vec &b) LANEWISE(mask, at_most(b.part[r], a.part[r]))
LANE_INLINE mask operator==(const vec &a, const vec &b) LANEWISE(mask, same(a.part[r], b.part[r]))
LANE_INLINE mask operator!=(const vec &a, const vec &b) LANEWISE(mask, unlike(a.part[r], b.part[r]))
LANE_INLINE mask operator&(const mask &a, const mask &b) LANEWISE(mask, both(a.part[r], b.part[r]))
LANE_INLINE mask operator|(const mask &a, const mask &b) LANEWISE(mask, either(a.part[r], b.part[r]))
LANE_INLINE mask lanes_not(const mask &m) LANEWISE(mask, inverted(m.part[r]))

LANE_INLINE vec lanes_where(const mask &m, const vec &a, const vec &b)
    LANEWISE(vec, choose(m.part[r], a.part[r], b.part[r]))
// Both give b where a is NaN, so clipping makes any number safe as an index.
LANE_INLINE vec lanes_max(const vec &a, const vec &b) LANEWISE(vec, larger(a.part[r], b.part[r]))
LANE_INLINE vec lanes_min(const vec &a, const vec &b) LANEWISE(vec, smaller(a.part[r], b.part[r]))
LANE_INLINE vec lanes_clip(const vec &x, const vec &low, const vec &high) {
    return lanes_min(lanes_max(x, low), high);
}
LANE_INLINE vec lanes_sqrt(const vec &x) LANEWISE(vec, square_root(x.part[r]))
LANE_INLINE vec lanes_abs(const vec &x) LANEWISE(vec, magnitude(x.part[r]))

LANE_INLINE bool lanes_any(const mask &m) {
    flags all = m.part[0];
    EACH_REGISTER all = either(all, m.part[r]);
    return any_set(all);
}

// These two take any alignment.
LANE_INLINE vec lanes_load(const void *values)
    LANEWISE(vec, load_native(static_cast<const char *>(values) + r * sizeof(native)))
LANE_INLINE void lanes_store(void *values, const vec &x) {
    EACH_REGISTER store_native(static_cast<char *>(values) + r * sizeof(native), x.part[r]);
}

// Truncates to integers; x must lie within the range of int.
LANE_INLINE void lanes_index(int *index, const vec &x) { EACH_REGISTER store_whole(index + r * WIDTH, x.part[r]); }

}  // namespace
