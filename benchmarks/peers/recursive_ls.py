"""Times statsmodels' RecursiveLS on rows read from a file, for the fit benchmark to compare with.

Usage: recursive_ls.py ROWS, where ROWS holds doubles: four regressors and a target for each row.
Prints the best seconds per row of three runs, then the estimate. The time includes RecursiveLS's smoothing pass, which it always runs.
"""
import sys
import time

import numpy as np
from statsmodels.regression.recursive_ls import RecursiveLS

rows = np.fromfile(sys.argv[1]).reshape(-1, 5)
best = float("inf")
for _ in range(3):
    start = time.perf_counter()
    fit = RecursiveLS(rows[:, 4:], rows[:, :4], constraints="x1 + x2 = 3").fit()
    best = min(best, time.perf_counter() - start)
print(best / len(rows), *fit.params)
