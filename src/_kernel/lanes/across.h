// Polynomials for one state, with the lanes of a register across the outputs.
#pragma once
#include "lanes.h"

// The terms of a cell are x^i y^j with i + j <= CELL_DEGREE. Four outputs share a group of coefficients.
enum { CELL_DEGREE = 7, CELL_TERMS = (CELL_DEGREE + 1) * (CELL_DEGREE + 2) / 2, GROUP_OUTPUTS = 4 };

struct Native {
    typedef native type;
    enum { SIZE = WIDTH };
    static LANE_INLINE type all(double x) { return spread(x); }
    static LANE_INLINE type load(const double *values) { return load_native(values); }
    static LANE_INLINE void store(double *values, type x) { store_native(values, x); }
    static LANE_INLINE type step(type sum, type x, type c) { return fused(sum, x, c); }
};

// The register for a group: that of AVX2 wherever there is one, whatever the lanes take.
#if defined(__AVX2__) && WIDTH > 1
struct Across {
    typedef __m256d type;
    enum { SIZE = 4 };
    static LANE_INLINE type all(double x) { return _mm256_set1_pd(x); }
    static LANE_INLINE type load(const double *values) { return _mm256_loadu_pd(values); }
    static LANE_INLINE void store(double *values, type x) { _mm256_storeu_pd(values, x); }
    static LANE_INLINE type step(type sum, type x, type c) { return _mm256_fmadd_pd(sum, x, c); }
};
#else
typedef Native Across;
#endif

// Horner's rule. The coefficients are [power, from the highest down][output of the group].
LANE_INLINE Across::type horner_across(const double *c, int degree, Across::type x) {
    Across::type sum = Across::load(c);
    UNROLLED for (int i = 1; i <= degree; ++i) sum = Across::step(sum, x, Across::load(c + GROUP_OUTPUTS * i));
    return sum;
}

// A group of polynomials of CELL_DEGREE in x alone.
LANE_INLINE void group_in_x(const double *c, double x, double *out) {
    UNROLLED for (int k = 0; k < GROUP_OUTPUTS; k += Across::SIZE)
        Across::store(out + k, horner_across(c + k, CELL_DEGREE, Across::all(x)));
}

// A group of a cell: a polynomial in x for each power of y, from the highest down. The short ones come first, so
// that the whole waits for hardly more steps than the longest.
LANE_INLINE void group_in_cell(const double *c, double x, double y, double *out) {
    UNROLLED for (int k = 0; k < GROUP_OUTPUTS; k += Across::SIZE) {
        Across::type sum = Across::load(c + k);
        UNROLLED for (int degree = 1; degree <= CELL_DEGREE; ++degree) {
            const double *own = c + k + GROUP_OUTPUTS * (degree * (degree + 1) / 2);
            sum = Across::step(sum, Across::all(y), horner_across(own, degree, Across::all(x)));
        }
        Across::store(out + k, sum);
    }
}
