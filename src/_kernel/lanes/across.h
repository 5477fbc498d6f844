// Polynomials for one state, with the lanes of a register across the outputs.
#pragma once
#include "lanes.h"

inline namespace THERMCOND_BUILD {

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

// The same, for a degree from 1 up, with its slope.
LANE_INLINE Across::type horner_with_slope(const double *c, int degree, Across::type x, Across::type &slope) {
    slope = Across::load(c);
    Across::type sum = Across::step(slope, x, Across::load(c + GROUP_OUTPUTS));
    UNROLLED for (int i = 2; i <= degree; ++i) {
        slope = Across::step(slope, x, sum);
        sum = Across::step(sum, x, Across::load(c + GROUP_OUTPUTS * i));
    }
    return sum;
}

// A group of polynomials of CELL_DEGREE in x alone.
LANE_INLINE void group_in_x(const double *c, double x, double *out) {
    UNROLLED for (int k = 0; k < GROUP_OUTPUTS; k += Across::SIZE)
        Across::store(out + k, horner_across(c + k, CELL_DEGREE, Across::all(x)));
}

// The slopes of such a group by x.
LANE_INLINE void group_slopes_in_x(const double *c, double x, double *out) {
    UNROLLED for (int k = 0; k < GROUP_OUTPUTS; k += Across::SIZE) {
        Across::type slope;
        horner_with_slope(c + k, CELL_DEGREE, Across::all(x), slope);
        Across::store(out + k, slope);
    }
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

// The same values, with their slopes by two inputs. `chain` holds d x / d first, d y / d first and d y / d second.
LANE_INLINE void group_with_slopes(
    const double *c, double x, double y, const double *chain, double *out, double *by_first, double *by_second) {
    UNROLLED for (int k = 0; k < GROUP_OUTPUTS; k += Across::SIZE) {
        Across::type zero = Across::all(0.0), sum = Across::load(c + k), by_x = zero, by_y = zero, slope;
        UNROLLED for (int degree = 1; degree <= CELL_DEGREE; ++degree) {
            const double *own = c + k + GROUP_OUTPUTS * (degree * (degree + 1) / 2);
            by_y = degree == 1 ? sum : Across::step(by_y, Across::all(y), sum);
            sum = Across::step(sum, Across::all(y), horner_with_slope(own, degree, Across::all(x), slope));
            by_x = degree == 1 ? slope : Across::step(by_x, Across::all(y), slope);
        }
        Across::store(out + k, sum);
        zero = Across::step(sum, zero, zero);  // NaN where the value is
        by_x = Across::step(by_x, Across::all(chain[0]), zero);
        Across::store(by_first + k, Across::step(by_y, Across::all(chain[1]), by_x));
        Across::store(by_second + k, Across::step(by_y, Across::all(chain[2]), zero));
    }
}

}  // namespace
