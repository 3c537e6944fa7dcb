// The paper's first simulation with Boost.odeint, as a careful user would write it: fixed-size states, the constraint a = b eliminated by hand.
// Usage: odeint rk4|rk4-table TRIALS, or odeint dopri5 REPEATS TOLERANCE.
// Prints x1, x2, a, b, c, d at t = 1, 5, 10, 20 and 50 for the first trial, then the seconds of the fastest.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <boost/numeric/odeint.hpp>

namespace odeint = boost::numeric::odeint;
using State = std::array<double, 5>; // x1, x2, a = b, c, d

constexpr double step = 0.001, output_step = 0.01;
constexpr int rows = 5001, steps_per_row = 10;

struct Reference {
    double x1, x2, rate1, rate2;
};

struct Exact {
    Reference operator()(double t) const
    {
        const double fade = std::exp(-0.1 * t), size = 1 - fade;
        const double s2 = std::sin(2 * t), c2 = std::cos(2 * t), s3 = std::sin(3 * t), c3 = std::cos(3 * t);
        return { 10 * size * s2, 4 * size * c3, fade * s2 + 20 * size * c2, 0.4 * fade * c3 - 12 * size * s3 };
    }
};

struct Tabulated {
    const Reference *at_half_steps;
    Reference operator()(double t) const { return at_half_steps[static_cast<long>(t * (2 / step) + 0.5)]; }
};

template <class Source> struct Loop {
    Source reference;
    double gain;

    void operator()(const State &y, State &rate, double t) const
    {
        const Reference r = reference(t);
        const double e1 = y[0] - r.x1, e2 = y[1] - r.x2;
        const double y1 = y[0] * y[0] + std::sin(y[1]), y2 = y[1] * std::sin(y[0]), y3 = y[0], y4 = y[0] * y[1];
        rate[0] = r.rate1 - 20 * e1 + y1 * (5 - y[2]);
        rate[1] = r.rate2 - 100 * e2 + y2 * (5 - y[2]) + y3 * (10 - y[3]) + y4 * (20 - y[4]);
        rate[2] = 0.5 * gain * (y1 * e1 + y2 * e2);
        rate[3] = gain * y3 * e2;
        rate[4] = gain * y4 * e2;
    }
};

static std::vector<State> history(rows);

template <class Source> void run_rk4(Source source, double gain)
{
    odeint::runge_kutta4<State> stepper;
    State y = history[0] = { 10, 5, 4.5, 4.5, 15 };
    for (int row = 1, k = 0; row < rows; row++) {
        for (int i = 0; i < steps_per_row; i++, k++)
            stepper.do_step(Loop<Source> { source, gain }, y, k * step, step);
        history[row] = y;
    }
}

void run_dopri5(double tolerance)
{
    State y = { 10, 5, 4.5, 4.5, 15 };
    odeint::integrate_n_steps(odeint::make_dense_output(tolerance, tolerance, odeint::runge_kutta_dopri5<State>()), Loop<Exact> { {}, 0.4 }, y, 0.0, output_step, rows - 1,
        [](const State &now, double t) { history[std::lround(t / output_step)] = now; });
}

int main(int, char **argv)
{
    const std::string mode = argv[1];
    const int count = std::stoi(argv[2]);
    std::vector<Reference> table;
    for (int k = 0; mode == "rk4-table" && k <= 2 * steps_per_row * rows; k++)
        table.push_back(Exact {}(0.5 * k * step));

    double fastest = INFINITY, checksum = 0;
    for (int trial = 0; trial < count; trial++) {
        const auto start = std::chrono::steady_clock::now();
        const double gain = trial == 0 ? 0.4 : 0.2 + 0.6 * trial / count;
        if (mode == "dopri5")
            run_dopri5(std::stod(argv[3]));
        else if (mode == "rk4")
            run_rk4(Exact {}, gain);
        else
            run_rk4(Tabulated { table.data() }, gain);
        fastest = std::min(fastest, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        checksum += history.back()[2];
        for (int t : { 1, 5, 10, 20, 50 }) {
            const State &y = history[100 * t];
            if (trial == 0)
                std::printf("%.12g %.12g %.12g %.12g %.12g %.12g\n", y[0], y[1], y[2], y[2], y[3], y[4]);
        }
    }
    std::printf("%g\n", fastest);
    return !std::isfinite(checksum);
}
