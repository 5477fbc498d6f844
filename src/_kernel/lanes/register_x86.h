// One register of SSE2, AVX2 or AVX-512, for lanes.h.
#pragma once
#include <immintrin.h>

inline namespace THERMCOND_BUILD {

#if defined(__AVX512F__)
#define WIDTH 8
#define X86(name) _mm512_##name
#define WHOLE(name) _mm512_##name##si512
typedef __m512d native;
typedef __m512i words;
LANE_INLINE native as_native(words x) { return _mm512_castsi512_pd(x); }
LANE_INLINE words spread_word(std::uint64_t x) { return _mm512_set1_epi64(static_cast<long long>(x)); }
LANE_INLINE void store_whole(int *index, native x) {
    _mm256_storeu_si256(reinterpret_cast<__m256i *>(index), _mm512_cvttpd_epi32(x));
}
#elif defined(__AVX2__) && !defined(THERMCOND_TWO_LANES)
#define WIDTH 4
#define X86(name) _mm256_##name
#define WHOLE(name) _mm256_##name##si256
typedef __m256d native;
typedef __m256i words;
LANE_INLINE native as_native(words x) { return _mm256_castsi256_pd(x); }
LANE_INLINE words spread_word(std::uint64_t x) { return _mm256_set1_epi64x(static_cast<long long>(x)); }
LANE_INLINE void store_whole(int *index, native x) {
    _mm_storeu_si128(reinterpret_cast<__m128i *>(index), _mm256_cvttpd_epi32(x));
}
#else
#define WIDTH 2
#define X86(name) _mm_##name
#define WHOLE(name) _mm_##name##si128
typedef __m128d native;
typedef __m128i words;
LANE_INLINE native as_native(words x) { return _mm_castsi128_pd(x); }
LANE_INLINE words spread_word(std::uint64_t x) { return _mm_set1_epi64x(static_cast<long long>(x)); }
LANE_INLINE void store_whole(int *index, native x) {
    _mm_storel_epi64(reinterpret_cast<__m128i *>(index), _mm_cvttpd_epi32(x));
}
LANE_INLINE native two_lanes(double first, double second) { return _mm_setr_pd(first, second); }
#endif

LANE_INLINE void prefetch_line(const void *address) { _mm_prefetch(static_cast<const char *>(address), _MM_HINT_T0); }
LANE_INLINE native load_native(const void *values) { return X86(loadu_pd)(static_cast<const double *>(values)); }
LANE_INLINE void store_native(void *values, native x) { X86(storeu_pd)(static_cast<double *>(values), x); }

LANE_INLINE words as_words(native x) { return WHOLE(castpd_)(x); }
LANE_INLINE words add_words(words a, words b) { return X86(add_epi64)(a, b); }
LANE_INLINE words subtract_words(words a, words b) { return X86(sub_epi64)(a, b); }
LANE_INLINE words common_bits(words a, words b) { return WHOLE(and_)(a, b); }
template <int N> LANE_INLINE words shift_left(words x) { return X86(slli_epi64)(x, N); }
template <int N> LANE_INLINE words shift_right(words x) { return X86(srli_epi64)(x, N); }

LANE_INLINE native spread(double x) { return X86(set1_pd)(x); }
LANE_INLINE native plus(native a, native b) { return X86(add_pd)(a, b); }
LANE_INLINE native minus(native a, native b) { return X86(sub_pd)(a, b); }
LANE_INLINE native times(native a, native b) { return X86(mul_pd)(a, b); }
LANE_INLINE native over(native a, native b) { return X86(div_pd)(a, b); }
LANE_INLINE native negated(native x) { return X86(xor_pd)(x, spread(-0.0)); }
LANE_INLINE native magnitude(native x) { return X86(andnot_pd)(spread(-0.0), x); }
LANE_INLINE native larger(native a, native b) { return X86(max_pd)(a, b); }
LANE_INLINE native smaller(native a, native b) { return X86(min_pd)(a, b); }
LANE_INLINE native square_root(native x) { return X86(sqrt_pd)(x); }

#if defined(__AVX2__)
LANE_INLINE native fused(native a, native b, native c) { return X86(fmadd_pd)(a, b, c); }
LANE_INLINE native fused_minus(native a, native b, native c) { return X86(fmsub_pd)(a, b, c); }
LANE_INLINE native minus_fused(native a, native b, native c) { return X86(fnmadd_pd)(a, b, c); }
#else
LANE_INLINE native fused(native a, native b, native c) { return plus(times(a, b), c); }
LANE_INLINE native fused_minus(native a, native b, native c) { return minus(times(a, b), c); }
LANE_INLINE native minus_fused(native a, native b, native c) { return minus(c, times(a, b)); }
#endif

#if WIDTH == 8
typedef __mmask8 flags;
#define COMPARE(a, b, predicate, sse2) _mm512_cmp_pd_mask(a, b, predicate)
LANE_INLINE flags all_flags(bool on) { return on ? 0xff : 0; }
LANE_INLINE flags both(flags a, flags b) { return a & b; }
LANE_INLINE flags either(flags a, flags b) { return a | b; }
LANE_INLINE flags inverted(flags m) { return m ^ 0xff; }
LANE_INLINE bool any_set(flags m) { return m != 0; }
LANE_INLINE native choose(flags m, native a, native b) { return _mm512_mask_blend_pd(m, b, a); }
#else
typedef words flags;
LANE_INLINE flags all_flags(bool on) { return spread_word(on ? ~0ull : 0); }
LANE_INLINE flags both(flags a, flags b) { return common_bits(a, b); }
LANE_INLINE flags either(flags a, flags b) { return WHOLE(or_)(a, b); }
LANE_INLINE flags inverted(flags m) { return WHOLE(xor_)(m, all_flags(true)); }
LANE_INLINE bool any_set(flags m) { return X86(movemask_pd)(as_native(m)) != 0; }
#if WIDTH == 4
#define COMPARE(a, b, predicate, sse2) as_words(_mm256_cmp_pd(a, b, predicate))
LANE_INLINE native choose(flags m, native a, native b) { return _mm256_blendv_pd(b, a, as_native(m)); }
#else
#define COMPARE(a, b, predicate, sse2) as_words(sse2(a, b))
LANE_INLINE native choose(flags m, native a, native b) {
    return _mm_or_pd(_mm_and_pd(as_native(m), a), _mm_andnot_pd(as_native(m), b));
}
#endif
#endif

LANE_INLINE flags below(native a, native b) { return COMPARE(a, b, _CMP_LT_OQ, _mm_cmplt_pd); }
LANE_INLINE flags at_most(native a, native b) { return COMPARE(a, b, _CMP_LE_OQ, _mm_cmple_pd); }
LANE_INLINE flags same(native a, native b) { return COMPARE(a, b, _CMP_EQ_OQ, _mm_cmpeq_pd); }
LANE_INLINE flags unlike(native a, native b) { return COMPARE(a, b, _CMP_NEQ_UQ, _mm_cmpneq_pd); }

}  // namespace
