// Dual numbers: a value with its slopes along two directions. Arithmetic on them applies the chain rule.
//
// The parts of a `Dual` are vecs. Those of a `Nested` are Duals, so it also holds the second derivatives.
#pragma once
#include "lanes.h"

inline namespace THERMCOND_BUILD {

#define DUAL_TYPE(Type, Part) \
    struct Type { \
        Part value, by_x, by_y; \
        Type() = default; \
        LANE_INLINE Type(const Part &v, const Part &x, const Part &y) : value(v), by_x(x), by_y(y) {} \
    }; \
    inline Type operator+(const Type &a, const Type &b) { \
        return {a.value + b.value, a.by_x + b.by_x, a.by_y + b.by_y}; \
    } \
    inline Type operator-(const Type &a, const Type &b) { \
        return {a.value - b.value, a.by_x - b.by_x, a.by_y - b.by_y}; \
    } \
    inline Type operator-(const Type &a) { return {-a.value, -a.by_x, -a.by_y}; } \
    inline Type operator*(const Type &a, const Type &b) { \
        return {a.value * b.value, a.by_x * b.value + a.value * b.by_x, a.by_y * b.value + a.value * b.by_y}; \
    } \
    inline Type operator/(const Type &a, const Type &b) { \
        Part over = 1.0 / b.value, q = a.value * over; \
        return {q, (a.by_x - q * b.by_x) * over, (a.by_y - q * b.by_y) * over}; \
    } \
    inline Type operator+(const vec &c, const Type &a) { return {c + a.value, a.by_x, a.by_y}; } \
    inline Type operator-(const vec &c, const Type &a) { return {c - a.value, -a.by_x, -a.by_y}; } \
    inline Type operator*(const vec &c, const Type &a) { return {c * a.value, c * a.by_x, c * a.by_y}; } \
    inline Type operator/(const vec &c, const Type &a) { \
        Part over = 1.0 / a.value, q = c * over; \
        return {q, -(q * (a.by_x * over)), -(q * (a.by_y * over))}; \
    }

DUAL_TYPE(Dual, vec)
DUAL_TYPE(Nested, Dual)

}  // namespace
