// The loop of tests/scenarios/aircraft.toml with Boost.odeint, as a careful user would write it: fixed-size states, and
// the LQR and Lyapunov equations solved beforehand.
// Usage: aircraft LAM KA KQ W [LAM KA KQ W]..., the true parameters of each trial.
// Prints each trial's final estimates of lam, ka, kq and w.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include <boost/numeric/odeint.hpp>

namespace odeint = boost::numeric::odeint;
using Vector = std::array<double, 3>; // alpha, q, z
using State = std::array<double, 10>; // the plant, the reference model, and the estimates of lam, ka, kq and w

constexpr double step = 0.001;
constexpr int steps = 30000;
constexpr double least_lam = 0.1, greatest_lam = 2;

constexpr double dot(const Vector &a, const Vector &b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

// The plant is x' = A x + B v - (0, 0, r), and the LQR baseline is v = K x.
constexpr Vector A[] = { { -1.0189, 0.9051, 0 }, { 0.8223, -1.0774, 0 }, { 1, 0, 0 } };
constexpr Vector B = { -0.0022, -0.1756, 0 };
constexpr Vector K = { 14.4532409256768, 7.43437243432718, 10 };

// Am = A + B K, and Am' P + P Am = -diag(1, 800, 0.1).
constexpr Vector Am[] = {
    { -1.05069713003649, 0.88874438064448, -0.0220000000000001 },
    { -1.71568910654884, -2.38287579946785, -1.75600000000001 },
    { 1, 0, 0 },
};
constexpr Vector P[] = {
    { 309.763224385312, -4.08932262169716, 317.951324577286 },
    { -4.08932262169714, 166.339192998578, -3.95497103684498 },
    { 317.951324577286, -3.95497103684503, 326.9189839128 },
};
constexpr Vector PB = { dot(P[0], B), dot(P[1], B), dot(P[2], B) };

static double command(double t) { return M_PI / 180 * (5 * (t > 1) - 10 * (t > 11) + 5 * (t > 22)); }

struct Loop {
    double true_lam, true_ka, true_kq, true_w;

    void operator()(const State &y, State &rate, double t) const
    {
        const Vector x = { y[0], y[1], y[2] }, xm = { y[3], y[4], y[5] };
        const double alpha = x[0], q = x[1], lam = y[6], ka = y[7], kq = y[8], w = y[9];
        const double offset = alpha - M_PI / 90;
        const double bump = std::exp(offset * offset * (-0.5 / (0.0233 * 0.0233)));
        const double u = (dot(K, x) - ka * alpha - kq * q - w * bump) / lam;
        const double v = true_lam * u + true_ka * alpha + true_kq * q + true_w * bump;
        for (int i = 0; i < 2; i++) {
            rate[i] = A[i][0] * alpha + A[i][1] * q + B[i] * v;
            rate[3 + i] = dot(Am[i], xm);
        }
        const double r = command(t);
        rate[2] = alpha - r;
        rate[5] = xm[0] - r;

        // The gradient law. The projection stops lam at a bound that it is pushing against.
        const double error = dot(PB, { x[0] - xm[0], x[1] - xm[1], x[2] - xm[2] });
        const double push = 0.5 * u * error;
        const bool is_blocked = (lam <= least_lam && push < 0) || (lam >= greatest_lam && push > 0);
        rate[6] = is_blocked ? 0 : push;
        rate[7] = 400 * alpha * error;
        rate[8] = 400 * q * error;
        rate[9] = 20 * bump * error;
    }
};

static State run(const Loop &loop)
{
    odeint::runge_kutta4<State> stepper;
    State y = { 0, 0, 0, 0, 0, 0, 1, 0, 0, 0 };
    for (int k = 0; k < steps; k++) {
        stepper.do_step(loop, y, k * step, step);
        y[6] = std::clamp(y[6], least_lam, greatest_lam);
    }
    return y;
}

int main(int argc, char **argv)
{
    for (int i = 1; i + 3 < argc; i += 4) {
        const auto number = [&](int k) { return std::atof(argv[i + k]); };
        const State y = run({ number(0), number(1), number(2), number(3) });
        std::printf("%.15g %.15g %.15g %.15g\n", y[6], y[7], y[8], y[9]);
    }
}
