// One register of 64-bit ARM, for lanes.h.
#pragma once
#include <arm_neon.h>

#include <cstring>

inline namespace THERMCOND_BUILD {

#define WIDTH 2
typedef float64x2_t native;
typedef uint64x2_t words;
typedef uint64x2_t flags;

LANE_INLINE void prefetch_line(const void *address) { __builtin_prefetch(address); }
LANE_INLINE native load_native(const void *values) {
    native x;
    std::memcpy(&x, values, sizeof x);
    return x;
}
LANE_INLINE void store_native(void *values, native x) { std::memcpy(values, &x, sizeof x); }
LANE_INLINE void store_whole(int *index, native x) { vst1_s32(index, vmovn_s64(vcvtq_s64_f64(x))); }
LANE_INLINE native two_lanes(double first, double second) { return vsetq_lane_f64(second, vdupq_n_f64(first), 1); }

LANE_INLINE native as_native(words x) { return vreinterpretq_f64_u64(x); }
LANE_INLINE words as_words(native x) { return vreinterpretq_u64_f64(x); }
LANE_INLINE words spread_word(std::uint64_t x) { return vdupq_n_u64(x); }
LANE_INLINE words add_words(words a, words b) { return vaddq_u64(a, b); }
LANE_INLINE words subtract_words(words a, words b) { return vsubq_u64(a, b); }
LANE_INLINE words common_bits(words a, words b) { return vandq_u64(a, b); }
template <int N> LANE_INLINE words shift_left(words x) { return vshlq_n_u64(x, N); }
template <int N> LANE_INLINE words shift_right(words x) { return vshrq_n_u64(x, N); }

LANE_INLINE flags below(native a, native b) { return vcltq_f64(a, b); }
LANE_INLINE flags at_most(native a, native b) { return vcleq_f64(a, b); }
LANE_INLINE flags same(native a, native b) { return vceqq_f64(a, b); }
LANE_INLINE flags all_flags(bool on) { return spread_word(on ? ~0ull : 0); }
LANE_INLINE flags both(flags a, flags b) { return vandq_u64(a, b); }
LANE_INLINE flags either(flags a, flags b) { return vorrq_u64(a, b); }
LANE_INLINE flags inverted(flags m) { return veorq_u64(m, all_flags(true)); }
LANE_INLINE flags unlike(native a, native b) { return inverted(same(a, b)); }
LANE_INLINE bool any_set(flags m) { return (vgetq_lane_u64(m, 0) | vgetq_lane_u64(m, 1)) != 0; }
LANE_INLINE native choose(flags m, native a, native b) { return vbslq_f64(m, a, b); }

LANE_INLINE native spread(double x) { return vdupq_n_f64(x); }
LANE_INLINE native plus(native a, native b) { return vaddq_f64(a, b); }
LANE_INLINE native minus(native a, native b) { return vsubq_f64(a, b); }
LANE_INLINE native times(native a, native b) { return vmulq_f64(a, b); }
LANE_INLINE native over(native a, native b) { return vdivq_f64(a, b); }
LANE_INLINE native negated(native x) { return vnegq_f64(x); }
LANE_INLINE native magnitude(native x) { return vabsq_f64(x); }
// ARM's own maximum and minimum treat NaN otherwise.
LANE_INLINE native larger(native a, native b) { return choose(below(b, a), a, b); }
LANE_INLINE native smaller(native a, native b) { return choose(below(a, b), a, b); }
LANE_INLINE native square_root(native x) { return vsqrtq_f64(x); }
LANE_INLINE native fused(native a, native b, native c) { return vfmaq_f64(c, a, b); }
LANE_INLINE native fused_minus(native a, native b, native c) { return vfmaq_f64(negated(c), a, b); }
LANE_INLINE native minus_fused(native a, native b, native c) { return vfmsq_f64(c, a, b); }

}  // namespace
