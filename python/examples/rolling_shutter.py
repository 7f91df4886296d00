"""Finds the depth that a moving camera measures when it exposes its rows one after another.

python rolling_shutter.py MODEL CAMERA DX,DY,DZ OUT.npy

CAMERA is any camera file, and gives the pose of the top row. By the bottom row, the camera has moved by
DX,DY,DZ in the world. OUT must not exist yet.
"""

import sys
from pathlib import Path

import nearfar
import numpy as np


def main(model: Path, camera_file: Path, motion: list[float], out: Path) -> None:
    camera = nearfar.read_cameras(camera_file)[0]
    origins, directions = camera.rays()

    # Each row's rays start from where the camera is when that row is exposed.
    moved = origins + np.linspace(0, 1, len(origins))[:, None, None] * motion
    ranges = nearfar.Scene(model).cast(moved, directions).range
    depth_per_range = camera.project(origins + directions)[..., 2]
    with out.open("xb") as file:
        np.save(file, np.nan_to_num(ranges * depth_per_range).astype(np.float32))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    model, camera_file, motion, out = sys.argv[1:]
    main(Path(model), Path(camera_file), [float(value) for value in motion.split(",")], Path(out))
