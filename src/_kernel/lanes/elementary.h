// exp, log, cube root, atan and sin on all lanes, good to a few units in the last place.
//
// Inlined polynomials need no vector maths library, so every platform runs the same arithmetic. Each is a
// Chebyshev fit on the reduced interval; coefficients are listed from the highest power down.
#pragma once
#include <limits>

#include "lanes.h"

inline namespace THERMCOND_BUILD {

// Adding this rounds to an integer, which then stands in the low bits of the sum.
constexpr double ROUNDER = 0x1.8p52;
constexpr double LN2 = 0.6931471805599453;
constexpr double HALF_TURN = 3.141592653589793;

template <int N> LANE_INLINE vec horner(const double (&c)[N], const vec &x) {
    vec y = c[0];
    UNROLLED for (int k = 1; k < N; ++k) y = y * x + c[k];
    return y;
}

LANE_INLINE vec lanes_round(const vec &x) { return (x + ROUNDER) - ROUNDER; }

// For |x| < 700 only. The error grows as 1e-16 |x|, as that from the rounding of x does anyway.
LANE_INLINE vec lanes_exp(const vec &x) {
    static constexpr double c[] = {
        2.7620088445409746e-07, 2.763265575933203e-06, 2.4801521295954376e-05, 0.0001984119061583585,
        0.0013888888917213717,  0.008333333367332009,  0.04166666666662413,    0.16666666666615607,
        0.5000000000000001,     1.0000000000000013,    1.0};
    vec shifted = x * 1.4426950408889634 + ROUNDER, k = shifted - ROUNDER;
    vec mantissa = horner(c, x - k * LN2);
    LANEWISE(vec, as_native(add_words(as_words(mantissa.part[r]), shift_left<52>(as_words(shifted.part[r])))))
}

// For positive normal numbers only.
LANE_INLINE vec lanes_log(const vec &x) {
    static constexpr double c[] = {0.148103912163146,  0.1531246302957415, 0.18183634112308752, 0.2222219701200196,
                                   0.2857142876106032, 0.3999999999930049, 0.6666666666666765,  2.0};
    constexpr std::uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd, two_52 = 0x4330000000000000;
    vec m, k;
    EACH_REGISTER {
        words bits = add_words(as_words(x.part[r]), spread_word(one - root_half));
        k.part[r] = minus(as_native(add_words(shift_right<52>(bits), spread_word(two_52))), spread(0x1p52 + 1023));
        m.part[r] = as_native(add_words(common_bits(bits, spread_word(~0ull >> 12)), spread_word(root_half)));
    }
    vec s = (m - 1.0) / (m + 1.0);
    return k * LN2 + s * horner(c, s * s);
}

// These two take any number, as formulas from data files need.
LANE_INLINE vec lanes_checked_exp(const vec &x) {
    mask usual = lanes_abs(x) < 700.0;
    vec y = lanes_exp(x);
    if (!lanes_any(lanes_not(usual))) return y;
    return lanes_where(usual, y, lanes_where(x < 0.0, 0.0, x + std::numeric_limits<double>::infinity()));
}
LANE_INLINE vec lanes_checked_log(const vec &x) {
    using limits = std::numeric_limits<double>;
    mask usual = (x >= limits::min()) & (x <= limits::max());
    vec y = lanes_log(x);
    if (!lanes_any(lanes_not(usual))) return y;
    vec beyond = lanes_where(x > 1.0, x, lanes_where(x >= 0.0, -limits::infinity(), limits::quiet_NaN()));
    return lanes_where(usual, y, beyond);
}

// x^(-1/3), finite at 0 so that x times it gives 0. A third of the bits is a first guess within 4 %; two
// fourth-order steps follow.
LANE_INLINE vec lanes_inverse_cbrt(const vec &x) {
    vec y;
    EACH_REGISTER {
        words third = shift_right<3>(shift_left<1>(as_words(x.part[r])));
        third = add_words(third, shift_right<2>(third));
        third = add_words(third, shift_right<4>(third));
        third = add_words(third, shift_right<8>(third));
        third = add_words(third, shift_right<16>(third));
        y.part[r] = as_native(subtract_words(spread_word(0x553ef0ff289dd796), third));
    }
    for (int step = 0; step < 2; ++step) {
        vec e = 1.0 - (x * y) * (y * y);
        y = y + (y * e) * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
    }
    return lanes_where(x >= 0.0, y, std::numeric_limits<double>::quiet_NaN());
}

// For x >= 0 only.
LANE_INLINE vec lanes_atan(const vec &x) {
    static constexpr double c[] = {
        0.021134699951497873, -0.043479972450989016, 0.056883301988754326, -0.06640230294264204,
        0.07689953077731812,  -0.09090773045092805,  0.11111106179176837,  -0.14285714180944986,
        0.1999999999885472,   -0.33333333333328435,  1.0};
    mask small = x < 0.41421356237309503, large = x > 2.414213562373095;
    vec z = lanes_where(small, x, lanes_where(large, -1.0, x - 1.0)) /
            lanes_where(small, 1.0, lanes_where(large, x, x + 1.0));
    return lanes_where(small, 0.0, lanes_where(large, HALF_TURN / 2, HALF_TURN / 4)) + z * horner(c, z * z);
}

// For moderate x: the absolute error grows as 1e-16 |x|.
LANE_INLINE vec lanes_sin(const vec &x) {
    static constexpr double c[] = {2.721486441670626e-15,   -7.643018364326954e-13, 1.6058940571674158e-10,
                                   -2.5052106884617687e-08, 2.7557319211166023e-06, -0.0001984126984120831,
                                   0.008333333333333186,    -0.16666666666666666,   1.0};
    vec k = lanes_round(x * (1 / HALF_TURN)), z = x - k * HALF_TURN, y = z * horner(c, z * z);
    return lanes_where(k == 2.0 * lanes_round(0.5 * k), y, -y);
}

}  // namespace
