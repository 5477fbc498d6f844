// `vec`: one double for each of LANES states, held in a few SIMD registers.
//
// Every operation acts on each lane alone, and no scalar code path exists beside it. That is why a
// state's result is the same to the bit wherever it stands in an array.
#pragma once
#include <cmath>
#include <cstdint>
#include <cstring>

#if defined(__GNUC__) && !defined(THERMCOND_SCALAR_LANES)
#define LANE_INLINE inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address)
#if defined(__x86_64__)
#include <immintrin.h>
#endif
#if defined(__AVX512F__)
#define WIDTH 8
#define REGISTERS 2
#elif defined(__AVX2__)
#define WIDTH 4
#define REGISTERS 4
#else
#define WIDTH 2
#define REGISTERS 4
#endif
typedef double reals __attribute__((vector_size(8 * WIDTH)));
typedef std::uint64_t words __attribute__((vector_size(8 * WIDTH)));
typedef decltype(reals{} < reals{}) flags;
#define EACH_REGISTER _Pragma("GCC unroll 8") for (int r = 0; r < REGISTERS; ++r)
#else
#define LANE_INLINE inline
#define PREFETCH(address)
#define WIDTH 1
#define REGISTERS 4
typedef double reals;
typedef std::uint64_t words;
typedef std::int64_t flags;
#define EACH_REGISTER for (int r = 0; r < REGISTERS; ++r)
#endif

// Several registers per value give the processor independent chains to overlap.
enum { LANES = WIDTH * REGISTERS };

struct vec {
    reals part[REGISTERS];
    vec() = default;
    LANE_INLINE vec(double x) { EACH_REGISTER part[r] = x - reals{}; }
    // Register by register: compilers otherwise copy the struct through memory in 16-byte pieces.
    LANE_INLINE vec(const vec &x) { EACH_REGISTER part[r] = x.part[r]; }
    LANE_INLINE vec &operator=(const vec &x) { EACH_REGISTER part[r] = x.part[r]; return *this; }
};

LANE_INLINE reals splat(double x) { return x - reals{}; }
// The register `offset` bytes beyond `start`.
LANE_INLINE reals register_at(const reals *start, std::int64_t offset) {
    return *reinterpret_cast<const reals *>(reinterpret_cast<const char *>(start) + offset);
}
#define REGISTER_OF(x, r) ((x).part[r])
LANE_INLINE void set_register(vec *x, int r, reals value) { x->part[r] = value; }

struct mask {
    flags part[REGISTERS];
    mask() = default;
    LANE_INLINE mask(int on) { EACH_REGISTER part[r] = reals{} < (on ? 1.0 : 0.0) - reals{}; }
    LANE_INLINE mask(const mask &x) { EACH_REGISTER part[r] = x.part[r]; }
    LANE_INLINE mask &operator=(const mask &x) { EACH_REGISTER part[r] = x.part[r]; return *this; }
};

template <class To, class From> LANE_INLINE To same_bits(From x) {
    To y;
    std::memcpy(&y, &x, sizeof y);
    return y;
}

#define LANEWISE(Result, expression) { Result y; EACH_REGISTER y.part[r] = expression; return y; }
#define LANE_OPERATOR(Result, Operand, op) \
    LANE_INLINE Result operator op(const Operand &a, const Operand &b) LANEWISE(Result, a.part[r] op b.part[r])
LANE_OPERATOR(vec, vec, +)
LANE_OPERATOR(vec, vec, -)
LANE_OPERATOR(vec, vec, *)
LANE_OPERATOR(vec, vec, /)
LANE_OPERATOR(mask, vec, <)
LANE_OPERATOR(mask, vec, <=)
LANE_OPERATOR(mask, vec, >)
LANE_OPERATOR(mask, vec, >=)
LANE_OPERATOR(mask, vec, ==)
LANE_OPERATOR(mask, vec, !=)
LANE_OPERATOR(mask, mask, &)
LANE_OPERATOR(mask, mask, |)
LANE_INLINE vec operator-(const vec &a) LANEWISE(vec, -a.part[r])

LANE_INLINE mask lanes_not(const mask &m) LANEWISE(mask, m.part[r] ^ mask(1).part[r])

#if WIDTH > 1 && defined(__x86_64__)
#if WIDTH == 8
#define X86(name) _mm512_##name##_pd
#elif WIDTH == 4
#define X86(name) _mm256_##name##_pd
#else
#define X86(name) _mm_##name##_pd
#endif
LANE_INLINE reals larger(reals a, reals b) { return X86(max)(a, b); }
LANE_INLINE reals smaller(reals a, reals b) { return X86(min)(a, b); }
LANE_INLINE reals square_root(reals x) { return X86(sqrt)(x); }
#else
LANE_INLINE reals larger(reals a, reals b) { return a > b ? a : b; }
LANE_INLINE reals smaller(reals a, reals b) { return a < b ? a : b; }
LANE_INLINE reals square_root(reals x) {
    double each[WIDTH];
    std::memcpy(each, &x, sizeof x);
    for (double &value : each) value = std::sqrt(value);
    std::memcpy(&x, each, sizeof x);
    return x;
}
#endif

#if WIDTH == 4
LANE_INLINE reals choose(flags m, reals a, reals b) { return X86(blendv)(b, a, (reals)m); }
LANE_INLINE bool any_set(flags m) { return X86(movemask)((reals)m); }
#elif WIDTH > 1
LANE_INLINE reals choose(flags m, reals a, reals b) { return (reals)((m & (flags)a) | (~m & (flags)b)); }
LANE_INLINE bool any_set(flags m) {
    std::int64_t all = 0;
    for (int i = 0; i < WIDTH; ++i) all |= m[i];
    return all;
}
#else
LANE_INLINE reals choose(flags m, reals a, reals b) { return m ? a : b; }
LANE_INLINE bool any_set(flags m) { return m; }
#endif

LANE_INLINE vec lanes_where(const mask &m, const vec &a, const vec &b)
    LANEWISE(vec, choose(m.part[r], a.part[r], b.part[r]))
// Both give b where a is NaN, so clipping makes any number safe as an index.
LANE_INLINE vec lanes_max(const vec &a, const vec &b) LANEWISE(vec, larger(a.part[r], b.part[r]))
LANE_INLINE vec lanes_min(const vec &a, const vec &b) LANEWISE(vec, smaller(a.part[r], b.part[r]))
LANE_INLINE vec lanes_clip(const vec &x, const vec &low, const vec &high) {
    return lanes_min(lanes_max(x, low), high);
}
LANE_INLINE vec lanes_sqrt(const vec &x) LANEWISE(vec, square_root(x.part[r]))
LANE_INLINE vec lanes_abs(const vec &x) LANEWISE(vec, same_bits<reals>(same_bits<words>(x.part[r]) << 1 >> 1))

LANE_INLINE bool lanes_any(const mask &m) {
    flags all = m.part[0];
    EACH_REGISTER all |= m.part[r];
    return any_set(all);
}

LANE_INLINE vec lanes_load(const void *values) {
    vec y;
    EACH_REGISTER std::memcpy(&y.part[r], static_cast<const char *>(values) + r * sizeof(reals), sizeof(reals));
    return y;
}
LANE_INLINE void lanes_store(double *values, const vec &x) {
    EACH_REGISTER std::memcpy(values + r * WIDTH, &x.part[r], sizeof(reals));
}

// Truncates to integers; x must lie within the range of int.
LANE_INLINE void lanes_index(int *index, const vec &x) {
    double each[LANES];
    lanes_store(each, x);
    for (int i = 0; i < LANES; ++i) index[i] = static_cast<int>(each[i]);
}

// Built from plain loads: the gather instructions are slow on many processors.
LANE_INLINE reals picked(const double *t, const int *i) {
#if WIDTH == 8
    return reals{t[i[0]], t[i[1]], t[i[2]], t[i[3]], t[i[4]], t[i[5]], t[i[6]], t[i[7]]};
#elif WIDTH == 4
    return reals{t[i[0]], t[i[1]], t[i[2]], t[i[3]]};
#elif WIDTH == 2
    return reals{t[i[0]], t[i[1]]};
#else
    return t[i[0]];
#endif
}
LANE_INLINE vec lanes_gather(const double *table, const int *index) LANEWISE(vec, picked(table, index + r * WIDTH))
