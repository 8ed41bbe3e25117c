"""Times an evaluation from Python beside `fluxmap eval`, and watches the memory of 10,000."""

import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import fluxmap

EVALUATIONS = 10_000


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def main(program: str) -> None:
    command = [program, "eval", "epe3b", "--gradient"]
    process = statistics.median(
        seconds_of(lambda: subprocess.run(command, check=True, capture_output=True))
        for _ in range(9)
    )
    case = fluxmap.load("epe3b")
    starts = {name: variable.start for name, variable in case.variables.items()}
    generator = random.Random(1)

    def evaluate_nearby() -> None:
        design = {name: start * generator.uniform(0.95, 1.05) for name, start in starts.items()}
        case.eval(design, gradient=True)

    later = statistics.median(seconds_of(evaluate_nearby) for _ in range(EVALUATIONS // 10))
    early = resident_megabytes()
    for _ in range(EVALUATIONS - EVALUATIONS // 10):
        evaluate_nearby()
    print(f"A later case.eval: {1e3 * later:.1f} ms, 1/{process / later:.0f} of {process:.2f} s")
    print(f"Memory: {early:.1f} MB after a tenth, {resident_megabytes():.1f} MB after all")


if __name__ == "__main__":
    main(sys.argv[1])
