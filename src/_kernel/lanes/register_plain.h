// A plain double in place of a register, for lanes.h.
#pragma once
#include <cmath>
#include <cstring>

inline namespace THERMCOND_BUILD {

#define WIDTH 1
typedef double native;
typedef std::uint64_t words;
typedef bool flags;

template <class T> LANE_INLINE T read_as(const void *bytes) {
    T x;
    std::memcpy(&x, bytes, sizeof x);
    return x;
}

LANE_INLINE void prefetch_line(const void *) {}
LANE_INLINE native load_native(const void *values) { return read_as<native>(values); }
LANE_INLINE void store_native(void *values, native x) { std::memcpy(values, &x, sizeof x); }
LANE_INLINE void store_whole(int *index, native x) { *index = static_cast<int>(x); }

LANE_INLINE native as_native(words x) { return read_as<native>(&x); }
LANE_INLINE words as_words(native x) { return read_as<words>(&x); }
LANE_INLINE words spread_word(std::uint64_t x) { return x; }
LANE_INLINE words add_words(words a, words b) { return a + b; }
LANE_INLINE words subtract_words(words a, words b) { return a - b; }
LANE_INLINE words common_bits(words a, words b) { return a & b; }
template <int N> LANE_INLINE words shift_left(words x) { return x << N; }
template <int N> LANE_INLINE words shift_right(words x) { return x >> N; }

LANE_INLINE flags below(native a, native b) { return a < b; }
LANE_INLINE flags at_most(native a, native b) { return a <= b; }
LANE_INLINE flags same(native a, native b) { return a == b; }
LANE_INLINE flags unlike(native a, native b) { return a != b; }
LANE_INLINE flags all_flags(bool on) { return on; }
LANE_INLINE flags both(flags a, flags b) { return a & b; }
LANE_INLINE flags either(flags a, flags b) { return a | b; }
LANE_INLINE flags inverted(flags m) { return !m; }
LANE_INLINE bool any_set(flags m) { return m; }
LANE_INLINE native choose(flags m, native a, native b) { return m ? a : b; }

LANE_INLINE native spread(double x) { return x; }
LANE_INLINE native plus(native a, native b) { return a + b; }
LANE_INLINE native minus(native a, native b) { return a - b; }
LANE_INLINE native times(native a, native b) { return a * b; }
LANE_INLINE native over(native a, native b) { return a / b; }
LANE_INLINE native negated(native x) { return -x; }
LANE_INLINE native magnitude(native x) { return std::fabs(x); }
LANE_INLINE native larger(native a, native b) { return a > b ? a : b; }
LANE_INLINE native smaller(native a, native b) { return a < b ? a : b; }
LANE_INLINE native square_root(native x) { return std::sqrt(x); }

// MSVC's /arch:AVX2 includes FMA, and has no macro for it.
#if defined(__FMA__) || defined(__AVX2__) || defined(__aarch64__)
LANE_INLINE native fused(native a, native b, native c) { return std::fma(a, b, c); }
#else
LANE_INLINE native fused(native a, native b, native c) { return a * b + c; }
#endif
LANE_INLINE native fused_minus(native a, native b, native c) { return fused(a, b, -c); }
LANE_INLINE native minus_fused(native a, native b, native c) { return fused(-a, b, c); }

}  // namespace
