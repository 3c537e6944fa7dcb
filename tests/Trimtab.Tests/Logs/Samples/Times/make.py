"""Writes the same times as pandas and openpyxl spell them. Each file's column `seconds` holds the time as a number.

The other samples in this folder are simulated logs of x' = -0.5 x + 2000 u.
"""
import datetime
from pathlib import Path

import openpyxl
import openpyxl.chart
import pandas as pd
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

here = Path(__file__).parent
microseconds = [-90_061_500_000, -86_400_000_000, -1_800_000_000, -50_000, 0, 125, 86_400_000_000, 90_061_500_000]
start = datetime.datetime(2024, 1, 31, 23, 59, 59, 990_000)
deltas = [datetime.timedelta(microseconds=count) for count in microseconds]
seconds = [count / 1e6 for count in microseconds]

spans = pd.to_timedelta(deltas)
pd.DataFrame(
    {
        "seconds": seconds,
        "timedelta": spans,
        "iso": [span.isoformat() for span in spans],
        "python": [str(delta) for delta in deltas],
        "date": pd.Timestamp(start) + spans,
        "zoned": (pd.Timestamp(start, tz="UTC") + spans).tz_convert("America/St_Johns"),
    }
).to_csv(here / "spellings.csv", index=False)

for name, epoch in (("1900", CALENDAR_WINDOWS_1900), ("1904", CALENDAR_MAC_1904)):
    book = openpyxl.Workbook()
    book.epoch = epoch
    sheet = book.active
    sheet.append(["seconds", "timedelta", "date"])
    for number, delta in zip(seconds, deltas):
        sheet.append([number, delta, start + delta])
    chart = openpyxl.chart.LineChart()
    chart.add_data(openpyxl.chart.Reference(sheet, min_col=1, min_row=2, max_row=len(seconds) + 1))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    book.save(here / f"spellings-{name}.xlsx")
