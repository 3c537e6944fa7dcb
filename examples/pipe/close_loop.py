#!/usr/bin/env python3
"""Closes a loop around a simulated pendulum through `trimtab run`.

    python3 close_loop.py [COMMAND...]

COMMAND starts the tool, and defaults to `trimtab`. For a real rig, replace
`advance` with code that applies the torque and reads the sensors.
"""

import math
import subprocess
import sys
from pathlib import Path

TRUTH = {"J": 0.25, "b": 0.4, "mgl": 4.9}
STEP = 0.002
DURATION = 15


def advance(angle, rate, torque):
    """The pendulum one sample later, by the midpoint rule, with the torque held."""

    def acceleration(angle, rate):
        return (torque - TRUTH["b"] * rate - TRUTH["mgl"] * math.sin(angle)) / TRUTH["J"]

    half_angle = angle + STEP / 2 * rate
    half_rate = rate + STEP / 2 * acceleration(angle, rate)
    return angle + STEP * half_rate, rate + STEP * acceleration(half_angle, half_rate)


def exchange(controller, *cells):
    """Sends one row and returns the cells of the answer."""
    print(*cells, sep=",", file=controller.stdin, flush=True)
    answer = controller.stdout.readline()
    if not answer:
        sys.exit("trimtab stopped; its message is above.")
    return answer.strip().split(",")


def main():
    command = [*(sys.argv[1:] or ["trimtab"]), "run", str(Path(__file__).with_name("pendulum.toml"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as controller:
        columns = exchange(controller, "t", "q", "q'")
        angle = rate = 0.0
        for sample in range(round(DURATION / STEP)):
            row = dict(zip(columns, exchange(controller, sample * STEP, angle, rate)))
            if row["status"] != "ok":
                print(f"sample {sample} was not used: {row['status']}", file=sys.stderr)
            angle, rate = advance(angle, rate, float(row["torque"]))

    for name, truth in TRUTH.items():
        print(f"{name:>3} = {float(row[name]):.4f}   true {truth}")


if __name__ == "__main__":
    main()
