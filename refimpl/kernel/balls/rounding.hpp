// The rounding errors of single operations on doubles: exactly, or as bounds.
#pragma once

#include <cfloat>
#include <cmath>

#if __FAST_MATH__ || __ASSOCIATIVE_MATH__ || __RECIPROCAL_MATH__ || __FINITE_MATH_ONLY__ || \
    FLT_EVAL_METHOD != 0
#error "each operation must be rounded once, to binary64"
#endif

#ifdef __OPTIMIZE__
#define INLINE [[gnu::always_inline]] inline
#else
#define INLINE inline
#endif

namespace refimpl {

using std::abs;

// A rounded result x is within UNIT·|x| of the exact one, unless it underflows.
constexpr double UNIT = 0x1p-53;

// Every bound assumes this. It tries the arithmetic, because on x86-64 `fegetround` may read only the x87
// unit.
inline bool rounds_to_nearest() {
    volatile double negligible = UNIT / 4;
    return 1 + negligible == 1 - negligible;
}

// Whether flush-to-zero or denormals-are-zero is on. The allowance in `rounded_up` covers both.
inline bool flushes_subnormals() {
    volatile double min_normal = DBL_MIN, half = min_normal / 2;
    return half == 0;
}

// Add y to x, and return what the rounding lost, exactly (Knuth).
INLINE double add_exactly(double& x, double y) {
    double sum = x + y, y_part = sum - x, lost = (x - (sum - y_part)) + (y - y_part);
    x = sum;
    return lost;
}

#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(FP_FAST_FMA)
// x·y + z, rounded once or twice.
INLINE double multiply_add(double x, double y, double z) { return std::fma(x, y, z); }
// x·y − product, exactly, where product is x·y rounded.
INLINE double product_error(double x, double y, double product) { return std::fma(x, y, -product); }
#else
INLINE double multiply_add(double x, double y, double z) { return x * y + z; }
// Dekker's product: halves of 26 bits multiply exactly.
INLINE double product_error(double x, double y, double product) {
    auto upper_half = [](double t) { return (0x1p27 + 1) * t - ((0x1p27 + 1) * t - t); };
    double x1 = upper_half(x), x2 = x - x1, y1 = upper_half(y), y2 = y - y1;
    return ((x1 * y1 - product) + x1 * y2 + x2 * y1) + x2 * y2;
}
#endif

// Upper bounds on x, and on x·y + z, where these were computed from positive numbers in fewer than 2^20
// operations. Each loses at most a factor 1 − 2^−53, or 2^−1022 if it underflows. The same allowance covers
// underflow in the words of a ball. In the second form the processor waits only one operation for x.
INLINE double rounded_up(double x) { return multiply_add(x, 1 + 0x1p-32, 0x1p-1000); }
INLINE double rounded_up(double x, double y, double z) {
    return multiply_add(x, rounded_up(y), rounded_up(z));
}

// An upper bound on r + r² + r³ + …, for r ≥ 0.
inline double geometric_sum(double r) { return r < 1 ? rounded_up(r / (1 - r)) : INFINITY; }

}  // namespace refimpl
