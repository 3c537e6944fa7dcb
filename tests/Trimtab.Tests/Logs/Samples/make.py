"""Writes the samples beside this file with SciPy and openpyxl, so that the readers are tested against other people's writers."""
import datetime
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

here = Path(__file__).parent
t = np.array([0.0, 0.5, 1.0])
cells = np.empty((1, 2), dtype=object)
cells[0, 0], cells[0, 1] = {"x": t, "gain": 2.0}, {"x": np.array([7.0, 8.0]), "gain": 3.0}
variables = {
    "t": t,
    "k": 2.5,
    "tall": np.array([[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]]),
    "wide": np.array([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]),
    "s": {"inner": {"v": 10 * t}},
    "runs": cells,
    "flag": np.array([True, False, True]),
    "words": "text",
    "z": t * 1j,
    "cube": np.zeros((2, 2, 2)),
    "thin": scipy.sparse.eye(3).tocsc(),
    "short": np.array([1.0, 2.0]),
}
for kind in ("int8", "int16", "int32", "int64", "float32"):
    variables[kind] = np.array([-100, 0, 100], dtype=kind)
for kind in ("uint8", "uint16", "uint32", "uint64"):
    variables[kind] = np.array([0, 1, np.iinfo(kind).max], dtype=kind)
scipy.io.savemat(here / "plain.mat", variables)
scipy.io.savemat(here / "compressed.mat", variables, do_compression=True)

book = openpyxl.Workbook()
book.active.title = "Notes"
book.active.append(["Simulated values for the tests"])
for title, scale in (("Monday", 1), ("Tuesday", 10)):
    sheet = book.create_sheet(title)
    for row in (["Rig 4"], [], [None, "when", "x", f"only {title}", "note"], [None, "clock", "m", "V"]):
        sheet.append(row)
    for i, x in enumerate((1.234 * scale, "2,5", None, "#DIV/0!")):
        sheet.append([None, datetime.datetime(2024, 1, 31, 23, 59, 59) + datetime.timedelta(seconds=i / 2), x, i, "ok"])
book.save(here / "book.xlsx")
