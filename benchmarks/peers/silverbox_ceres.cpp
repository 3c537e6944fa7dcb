// Fits m y'' + c y' + k y + k3 y^3 + offset = u by simulation with Ceres, as a careful user would write it: Jets
// through RK4, one fixed-size block of unknowns, and the input's cubic spline tabulated beforehand.
// Usage: silverbox_ceres ROWS SAMPLE_TIME M C K K3 OFFSET STEPS, where ROWS holds doubles, u and y for each row, and
// STEPS is the number of RK4 steps in a row.
// Prints the best seconds of three fits, the estimates of m, c, k, k3 and offset, then the RMS error of the free run.
// Build: g++ -O3 -march=native -std=c++17 -DNDEBUG -I/usr/include/eigen3 silverbox_ceres.cpp -lceres -lglog
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <vector>

#include <ceres/ceres.h>
#ifdef __SSE3__
#include <pmmintrin.h>
#endif

struct Row {
    double u, y;
};

// Time is counted in rows and the equation is divided by m, so that the loop has no division and the unknowns are of
// like size: y'' = gain u - damping y' - stiffness y - cubic y^3 - bias.
enum { gain, damping, stiffness, cubic, bias, first_y, first_rate, unknowns };

// The not-a-knot cubic spline through u, at `parts` even points in each row. It needs four rows.
static std::vector<double> tabulate_spline(const std::vector<Row> &rows, int parts)
{
    // A sixth of the second derivative solves s[i-1] + 4 s[i] + s[i+1] = the second difference of u.
    const int last = rows.size() - 1;
    const auto difference = [&](int i) { return rows[i - 1].u - 2 * rows[i].u + rows[i + 1].u; };
    std::vector<double> s(last + 1), factor(last + 1);
    s[1] = difference(1) / 6;
    s[last - 1] = difference(last - 1) / 6;
    for (int i = 2; i < last - 1; i++) {
        factor[i] = 1 / (4 - factor[i - 1]);
        s[i] = (difference(i) - s[i - 1]) * factor[i];
    }
    for (int i = last - 2; i > 1; i--)
        s[i] -= factor[i] * s[i + 1];
    s[0] = 2 * s[1] - s[2];
    s[last] = 2 * s[last - 1] - s[last - 2];

    std::vector<double> table(size_t(last) * parts + 1, rows[last].u);
    const double spacing = 1.0 / parts;
    for (int i = 0; i < last; i++) {
        for (int j = 0; j < parts; j++) {
            const double b = j * spacing, a = 1 - b;
            table[size_t(i) * parts + j] =
                a * (rows[i].u + (a * a - 1) * s[i]) + b * (rows[i + 1].u + (b * b - 1) * s[i + 1]);
        }
    }
    return table;
}

struct FreeRun {
    const std::vector<Row> &rows;
    const std::vector<double> &u_at_half_steps;
    int steps;

    template <class T> [[gnu::flatten]] bool operator()(const T *p, T *errors) const
    {
        const T g = p[gain], c = p[damping], k = p[stiffness], k3 = p[cubic], b = p[bias];
        const auto acceleration = [&](double u, const T &y, const T &v) -> T {
            return (g * u - b - c * v) - y * (k + k3 * (y * y));
        };
        const double h = 1.0 / steps, half = h / 2, sixth = h / 6;
        const double *u = u_at_half_steps.data();
        T y = p[first_y], v = p[first_rate];
        errors[0] = y - rows[0].y;
        for (size_t row = 1; row < rows.size(); row++) {
            for (int i = 0; i < steps; i++, u += 2) {
                const T a1 = acceleration(u[0], y, v), v2 = v + half * a1;
                const T a2 = acceleration(u[1], y + half * v, v2), v3 = v + half * a2;
                const T a3 = acceleration(u[1], y + half * v2, v3), v4 = v + h * a3;
                const T a4 = acceleration(u[2], y + h * v3, v4);
                y += sixth * (v + v4 + 2.0 * (v2 + v3));
                v += sixth * (a1 + a4 + 2.0 * (a2 + a3));
            }
            errors[row] = y - rows[row].y;
        }
        return ceres::isfinite(y);
    }
};

// Gives m, c, k, k3, offset and the RMS error.
static std::array<double, 6> fit(const std::vector<Row> &rows, double dt, const std::array<double, 5> &start, int steps)
{
    const std::vector<double> table = tabulate_spline(rows, 2 * steps);
    const double g = dt * dt / start[0];
    double p[unknowns] = {
        g, g * start[1] / dt, g * start[2], g * start[3], g * start[4], rows[0].y, rows[1].y - rows[0].y,
    };

    ceres::Problem problem;
    using Cost = ceres::AutoDiffCostFunction<FreeRun, ceres::DYNAMIC, unknowns>;
    problem.AddResidualBlock(new Cost(new FreeRun { rows, table, steps }, rows.size()), nullptr, p);
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
    options.num_threads = 1;
    options.logging_type = ceres::SILENT;
    options.function_tolerance = 1e-4; // On Silverbox, this stops within 0.01% of the converged estimates.
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    if (summary.termination_type != ceres::CONVERGENCE) {
        std::fprintf(stderr, "%s\n", summary.message.c_str());
        std::exit(1);
    }
    const double rms = std::sqrt(2 * summary.final_cost / rows.size()), scale = 1 / p[gain];
    return { dt * dt * scale, dt * p[damping] * scale, p[stiffness] * scale, p[cubic] * scale, p[bias] * scale, rms };
}

static std::vector<Row> read_rows(const char *path)
{
    std::ifstream file(path, std::ios::binary);
    std::vector<Row> rows;
    for (Row row; file.read(reinterpret_cast<char *>(&row), sizeof row);)
        rows.push_back(row);
    return rows;
}

int main(int argc, char **argv)
{
    if (argc != 9 || std::atoi(argv[8]) < 1) {
        std::fprintf(stderr, "Usage: silverbox_ceres ROWS SAMPLE_TIME M C K K3 OFFSET STEPS\n");
        return 2;
    }
    const std::vector<Row> rows = read_rows(argv[1]);
    if (rows.size() < unknowns) {
        std::fprintf(stderr, "Cannot read %d rows from %s\n", unknowns, argv[1]);
        return 2;
    }
#ifdef __SSE3__
    // The derivatives by the initial states decay into denormals, which many processors are slow at.
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif

    const auto number = [&](int i) { return std::atof(argv[i]); };
    std::array<double, 6> result;
    double fastest = INFINITY;
    for (int run = 0; run < 3; run++) {
        const auto start = std::chrono::steady_clock::now();
        result = fit(rows, number(2), { number(3), number(4), number(5), number(6), number(7) }, std::atoi(argv[8]));
        fastest = std::min(fastest, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    std::printf("%g", fastest);
    for (double value : result)
        std::printf(" %.9g", value);
    std::printf("\n");
}
