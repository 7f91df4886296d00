"""The camera that every renderer is given, and how a whole process is measured."""

import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

WIDTH, HEIGHT = 640, 480
# With the centre of the top-left pixel at (0, 0).
FX, FY, CX, CY = 570.0, 560.0, 325.2, 236.7
CAMERA_FLAGS = ["--size", f"{WIDTH}x{HEIGHT}", "--intrinsics", f"{FX},{FY},{CX},{CY}"]
RADIAL, FISHEYE = "-0.25,0.08,0.002,-0.001", "0.02,-0.003,0,0"


@dataclass
class Cost:
    seconds: float
    megabytes: float


def measure(command: list[str | Path]) -> Cost:
    """GNU time reports the memory: a child of this process would start with this process's peak."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        timed: list[str | Path] = ["time", "--format", "%M", "--output", report.name, *command]
        done = subprocess.run(timed, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"{command} failed:\n{done.stderr}")
        return Cost(seconds, int(report.read()) / 1024)
