"""Fits m y'' + c y' + k y + k3 y^3 + offset = u by simulation with SciPy: least_squares around solve_ivp.

Usage: silverbox_scipy.py ROWS SAMPLE_TIME M C K K3 OFFSET, where ROWS holds doubles: u and y for each row.
Prints the seconds of one fit, the estimates of m, c, k, k3 and offset, then the RMS error of the free run.
"""
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

# On 2,000 rows of Silverbox, these just keep the estimates within 0.1% of the converged ones.
SIMULATION_TOLERANCE = 5e-5
FIT_TOLERANCE = 1e-2


def fit(u, y, sample_time, start):
    times = sample_time * np.arange(len(u))
    spline = CubicSpline(times, u)

    # The unknowns, with the two initial states last, are scaled to about 1 for the finite differences.
    state_sizes = np.array([y.std(), np.diff(y).std() / sample_time])
    sizes = np.array([*(abs(value) or 1 for value in start[:4]), u.std(), *state_sizes])
    guess = np.array([*start, y[0], (y[1] - y[0]) / sample_time])

    def errors(scaled):
        m, c, k, k3, offset, *first_state = (scaled * sizes).tolist()

        def rates(t, state):
            x, v = state.tolist()
            return v, (float(spline(t)) - c * v - k * x - k3 * x**3 - offset) / m

        run = solve_ivp(rates, (0, times[-1]), first_state, t_eval=times,
                        rtol=SIMULATION_TOLERANCE, atol=SIMULATION_TOLERANCE * state_sizes)
        return run.y[0] - y if run.success else np.full(len(y), np.inf)

    result = least_squares(errors, guess / sizes, ftol=FIT_TOLERANCE, xtol=FIT_TOLERANCE)
    if not result.success:
        sys.exit(result.message)
    return *(result.x * sizes)[:5], np.sqrt(np.mean(result.fun**2))


def main(path, sample_time, *start):
    u, y = np.fromfile(path, "<f8").reshape(-1, 2).T
    began = time.perf_counter()
    result = fit(u, y, float(sample_time), [float(value) for value in start])
    print(time.perf_counter() - began, *result)


if __name__ == "__main__":
    main(*sys.argv[1:])
