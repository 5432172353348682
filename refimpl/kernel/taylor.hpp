// Where one mode is wanted at thousands of z, Taylor polynomials about shared knots beat its series.
//
// Angular and radial functions both solve w'' = V·w with V = sign·(a − 2q·C(2z)). The sign is −1 and C is cos
// for the first, and they are +1 and cosh for the second.
#pragma once

#include <unordered_map>
#include <vector>

#include "balls/number.hpp"

namespace refimpl {

struct Knot {
    Ball<2> w, slope, a;
    Number q;
    double sign;
    Ball<2> c, c_slope;  // C and C' at twice the knot
};

class Polynomial {
  public:
    // Good to reach/3 from the knot, for reach ≤ 1/4.
    void expand(Knot at, double reach, int degree) {
        // Within `reach`, also off the real axis, |V| ≤ |a| + 2|q|·(|C| + |C'|)·e^(1/2) = ω². If ω·reach ≤ 5,
        // then |w| ≤ cosh 5·(|w| + reach·|w'|) there. Cauchy's estimate then bounds the coefficients, and the
        // terms from `degree` on sum to less than twice the bound on the first, also in the slope.
        double omega_squared =
            at.a.magnitude() + 3.3 * at.q.ball<1>().magnitude() * (at.c.magnitude() + at.c_slope.magnitude());
        double rest = 2 * 75 * (at.w.magnitude() + reach * at.slope.magnitude());
        if (!(omega_squared * reach * reach <= 25)) rest = INFINITY;
        for (int j = 0; j < degree; ++j) rest = rounded_up(rest / reach);

        auto& [w, slope] = coefficients;
        std::vector<Ball<2>> potential{(at.a - at.c * at.q * 2) * at.sign};
        Ball<2> factor = at.q.ball<2>() * (-2 * at.sign);
        w = {at.w, at.slope};
        for (int j = 0; j + 2 < degree; ++j) {
            Ball<2> sum;
            for (int i = 0; i <= j; ++i) sum = sum + potential[i] * w[j - i];
            w.push_back(sum / ((j + 1) * (j + 2)));
            at.c = std::exchange(at.c_slope, at.c * at.sign), factor = factor * 2 / (j + 1);
            potential.push_back(at.c * factor);
        }
        w.emplace_back(0, rest);
        for (int j = 1; j <= degree; ++j) slope.push_back(w[j] * j);
    }

    // Horner's rule. The later terms are small, so one word will do for them.
    Ball<2> operator()(const Ball<2>& step, int derivative) const {
        const auto& c = coefficients[derivative];
        int j = int(c.size()) - 1;
        Ball<1> later;
        for (Ball<1> short_step(step); j > 6; --j) later = later * short_step + Ball<1>(c[j]);
        Ball<2> sum(later);
        for (; j >= 0; --j) sum = sum * step + c[j];
        return sum;
    }

  private:
    std::vector<Ball<2>> coefficients[2];  // of the value and of the slope
};

// The polynomials of one solution. Each is made once its knot has been wanted often enough to repay it.
class Polynomials {
  public:
    void clear() {
        if (!cells.empty()) cells.clear();
    }

    // Null until then. Each step to a knot is at most reach/16, so each term gains four bits.
    template <typename Describe>
    const Polynomial* about(double knot, double reach, double small, Describe describe) {
        if (cells.size() > 8192) cells.clear();
        auto& [visits, made_for, polynomial] = cells[knot];
        if (++visits == 5) polynomial.expand(describe(), made_for = reach, 2 - std::ilogb(small) / 4);
        return visits >= 5 && reach <= made_for ? &polynomial : nullptr;
    }

  private:
    struct Cell {
        int visits = 0;
        double reach = 0;
        Polynomial polynomial;
    };
    std::unordered_map<double, Cell> cells;
};

}  // namespace refimpl
