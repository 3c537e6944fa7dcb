"""The paper's first simulation with SciPy, in scalar arithmetic (faster than NumPy at this size) and with a = b eliminated by hand.

Usage: scipy_run.py RK45|DOP853|LSODA|odeint REPEATS TOLERANCE
Prints x1, x2, a, b, c, d at t = 1, 5, 10, 20 and 50, then the seconds of the fastest run.
"""
import sys
import time
from math import cos, exp, sin

import numpy
from scipy.integrate import odeint, solve_ivp

START = [10, 5, 4.5, 4.5, 15]
TIMES = numpy.linspace(0, 50, 5001)
GAIN = 0.4


def loop(t, state):
    x1, x2, a, c, d = state.tolist()
    fade = exp(-0.1 * t)
    size, s2, c3 = 1 - fade, sin(2 * t), cos(3 * t)
    e1, e2 = x1 - 10 * size * s2, x2 - 4 * size * c3
    y1, y2, y4 = x1 * x1 + sin(x2), x2 * sin(x1), x1 * x2
    return (
        fade * s2 + 20 * size * cos(2 * t) - 20 * e1 + y1 * (5 - a),
        0.4 * fade * c3 - 12 * size * sin(3 * t) - 100 * e2 + y2 * (5 - a) + x1 * (10 - c) + y4 * (20 - d),
        0.5 * GAIN * (y1 * e1 + y2 * e2),
        GAIN * x1 * e2,
        GAIN * y4 * e2,
    )


def run(method, tolerance):
    if method == "odeint":
        return odeint(loop, START, TIMES, rtol=tolerance, atol=tolerance, tfirst=True)
    return solve_ivp(loop, (0, 50), START, method=method, t_eval=TIMES, rtol=tolerance, atol=tolerance).y.T


def main(method, repeats, tolerance):
    seconds = []
    for _ in range(int(repeats)):
        start = time.perf_counter()
        rows = run(method, float(tolerance))
        seconds.append(time.perf_counter() - start)
    for t in (1, 5, 10, 20, 50):
        print(*rows[100 * t, [0, 1, 2, 2, 3, 4]])
    print(min(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
