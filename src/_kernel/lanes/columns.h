// Reads a different row of a table in each lane. Whole rows are loaded and transposed, which is several times
// as fast as a gather for each column.
#pragma once
#include <cmath>
#include <cstring>
#include <type_traits>

#include "across.h"

inline namespace THERMCOND_BUILD {

enum { ROW = 8 };

// out[k] holds rows[lane][offset + k], for a whole row or half of one.
template <int COUNT> LANE_INLINE void load_some(const double *const *rows, int offset, vec *out) {
    EACH_REGISTER {
        const double *const *row = rows + r * WIDTH;
#if WIDTH == 8
        UNROLLED for (int k = 0; k < COUNT; k += 4) {
            native pair[4];
            UNROLLED for (int i = 0; i < 4; ++i) {
                int lane = (i & 1) + 2 * (i & 2);
                pair[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(row[lane] + offset + k)),
                                             _mm256_loadu_pd(row[lane + 2] + offset + k), 1);
            }
            native even = X86(unpacklo_pd)(pair[0], pair[1]), later_even = X86(unpacklo_pd)(pair[2], pair[3]);
            native odd = X86(unpackhi_pd)(pair[0], pair[1]), later_odd = X86(unpackhi_pd)(pair[2], pair[3]);
            out[k].part[r] = _mm512_shuffle_f64x2(even, later_even, 0x88);
            out[k + 1].part[r] = _mm512_shuffle_f64x2(odd, later_odd, 0x88);
            out[k + 2].part[r] = _mm512_shuffle_f64x2(even, later_even, 0xdd);
            out[k + 3].part[r] = _mm512_shuffle_f64x2(odd, later_odd, 0xdd);
        }
#elif WIDTH == 4
        UNROLLED for (int k = 0; k < COUNT; k += 2) {
            native first = _mm256_loadu2_m128d(row[2] + offset + k, row[0] + offset + k);
            native second = _mm256_loadu2_m128d(row[3] + offset + k, row[1] + offset + k);
            out[k].part[r] = X86(unpacklo_pd)(first, second);
            out[k + 1].part[r] = X86(unpackhi_pd)(first, second);
        }
#elif WIDTH == 2
        UNROLLED for (int k = 0; k < COUNT; ++k) out[k].part[r] = two_lanes(row[0][offset + k], row[1][offset + k]);
#else
        UNROLLED for (int k = 0; k < COUNT; ++k) out[k].part[r] = row[0][offset + k];
#endif
    }
}
#define load_columns load_some<ROW>
#define load_four_columns load_some<ROW / 2>

// sum_k rows[lane][offset + k] x^k
LANE_INLINE vec row_polynomial(const double *const *rows, int offset, const vec &x) {
    vec c[ROW];
    load_columns(rows, offset, c);
    vec y = c[ROW - 1];
    UNROLLED for (int k = ROW - 2; k >= 0; --k) y = y * x + c[k];
    return y;
}

typedef double row_sums[LANES][ROW];

LANE_INLINE vec polynomial_of_sums(const row_sums &sums, const vec &x) {
    const double *rows[LANES];
    UNROLLED for (int lane = 0; lane < LANES; ++lane) rows[lane] = sums[lane];
    return row_polynomial(rows, 0, x);
}

// sum_jk cells[lane][offset + ROW j + k] y^j x^k. Within a lane the sum over j runs across the register.
inline vec cell_polynomial(const double *const *cells, int offset, const vec &x, const vec &y) {
    typedef std::conditional_t<(WIDTH > Across::SIZE), Native, Across> Widest;
    alignas(64) row_sums sums;
    double each[LANES];
    lanes_store(each, y);
    for (int lane = 0; lane < LANES; ++lane) {
        const double *c = cells[lane] + offset;
        UNROLLED for (int k = 0; k < ROW; k += Widest::SIZE) {
            Widest::type sum = Widest::load(c + ROW * (ROW - 1) + k);
            UNROLLED for (int j = ROW - 2; j >= 0; --j)
                sum = Widest::step(sum, Widest::all(each[lane]), Widest::load(c + ROW * j + k));
            Widest::store(sums[lane] + k, sum);
        }
    }
    return polynomial_of_sums(sums, x);
}

// out gets the polynomial in x of each lane's sums, and its first ORDER derivatives, each over its factorial.
template <int ORDER> LANE_INLINE void series_of_sums(const row_sums &sums, const vec &x, vec *out) {
    const double *rows[LANES];
    vec c[ROW];
    UNROLLED for (int lane = 0; lane < LANES; ++lane) rows[lane] = sums[lane];
    load_columns(rows, 0, c);
    UNROLLED for (int n = 0; n <= ORDER; ++n) {
        UNROLLED for (int k = ROW - 2; k >= n; --k) c[k] = c[k + 1] * x + c[k];
        out[n] = c[n];
    }
}

// The Taylor coefficients of cell_polynomial. ORDER 1 gives those of 1, x and y; ORDER 2 of 1, x, x^2, y, x y and y^2.
template <int ORDER>
inline void cell_series(const double *const *cells, int offset, const vec &x, const vec &y, vec *out) {
    typedef std::conditional_t<(WIDTH > Across::SIZE), Native, Across> Widest;
    alignas(64) row_sums sums[ORDER + 1];
    double each[LANES];
    lanes_store(each, y);
    for (int lane = 0; lane < LANES; ++lane) UNROLLED for (int k = 0; k < ROW; k += Widest::SIZE) {
        Widest::type c[ROW];
        UNROLLED for (int j = 0; j < ROW; ++j) c[j] = Widest::load(cells[lane] + offset + ROW * j + k);
        UNROLLED for (int n = 0; n <= ORDER; ++n) {
            UNROLLED for (int j = ROW - 2; j >= n; --j) c[j] = Widest::step(c[j + 1], Widest::all(each[lane]), c[j]);
            Widest::store(sums[n][lane] + k, c[n]);
        }
    }
    series_of_sums<ORDER>(sums[0], x, out);
    series_of_sums<ORDER - 1>(sums[1], x, out + ORDER + 1);
    if (ORDER == 2) series_of_sums<0>(sums[ORDER], x, out + 5);
}

// A compact cell has its row of y^0 in doubles and the others in floats. Shuffled states read their cells as fast as
// the outer cache delivers them, so the bytes count.
enum { COMPACT_CELL = ROW + ROW * (ROW - 1) / 2 };

LANE_INLINE const float *float_row(const double *cell, int j) {
    return reinterpret_cast<const float *>(cell + ROW) + ROW * (j - 1);
}

// The sums over j. Both versions give the same bits, where multiply-adds are fused.
#if defined(__AVX2__) && WIDTH > 2
LANE_INLINE void sum_compact_rows(const double *const *cells, int offset, const double *y, row_sums &sums) {
    float narrow[LANES];
    for (int lane = 0; lane < LANES; ++lane) narrow[lane] = static_cast<float>(y[lane]);
    // Horner's rule is a chain of dependent steps, so eight lanes take each step together.
    for (int lane = 0; lane < LANES; lane += 8) {
        __m256 sum[8];
        const double *cell[8];
        EACH_OF(8) cell[r] = cells[lane + r] + offset;
        UNROLLED for (int j = ROW - 1; j > 0; --j) EACH_OF(8) {
            __m256 c = _mm256_loadu_ps(float_row(cell[r], j));
            sum[r] = j == ROW - 1 ? c : _mm256_fmadd_ps(sum[r], _mm256_set1_ps(narrow[lane + r]), c);
        }
        EACH_OF(8) UNROLLED for (int k = 0; k < ROW; k += 4) {
            __m256d wide = _mm256_cvtps_pd(k ? _mm256_extractf128_ps(sum[r], 1) : _mm256_castps256_ps128(sum[r]));
            __m256d c = _mm256_loadu_pd(cell[r] + k);
            _mm256_storeu_pd(sums[lane + r] + k, _mm256_fmadd_pd(wide, _mm256_set1_pd(y[lane + r]), c));
        }
    }
}
#else
template <class T> LANE_INLINE T multiply_add(T a, T b, T c) {
#if defined(__FMA__) || defined(__AVX2__) || defined(__aarch64__)
    return std::fma(a, b, c);
#else
    return a * b + c;
#endif
}

LANE_INLINE void sum_compact_rows(const double *const *cells, int offset, const double *y, row_sums &sums) {
    for (int lane = 0; lane < LANES; ++lane) {
        const double *cell = cells[lane] + offset;
        for (int k = 0; k < ROW; ++k) {
            float sum = float_row(cell, ROW - 1)[k], narrow = static_cast<float>(y[lane]);
            UNROLLED for (int j = ROW - 2; j > 0; --j) sum = multiply_add(sum, narrow, float_row(cell, j)[k]);
            sums[lane][k] = multiply_add<double>(sum, y[lane], cell[k]);
        }
    }
}
#endif

inline vec compact_polynomial(const double *const *cells, int offset, const vec &x, const vec &y) {
    alignas(64) row_sums sums;
    double each[LANES];
    lanes_store(each, y);
    sum_compact_rows(cells, offset, each, sums);
    return polynomial_of_sums(sums, x);
}

// rows[lane] = table + offset, for whole offsets that are not negative. The sum with 2^52 has them in its low bits.
LANE_INLINE void point_at(const double **rows, const double *table, const vec &offset) {
#if WIDTH > 1 && UINTPTR_MAX == UINT64_MAX
    EACH_REGISTER {
        words bytes = shift_right<29>(shift_left<32>(as_words(plus(offset.part[r], spread(0x1p52)))));
        words address = add_words(bytes, spread_word(reinterpret_cast<std::uintptr_t>(table)));
        std::memcpy(rows + r * WIDTH, &address, sizeof address);
    }
#else
    int index[LANES];
    lanes_index(index, offset);
    for (int lane = 0; lane < LANES; ++lane) rows[lane] = table + index[lane];
#endif
}

}  // namespace
