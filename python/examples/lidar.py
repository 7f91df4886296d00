"""Simulates one turn of a spinning lidar with 64 beams. Z is up.

python lidar.py MODEL X,Y,Z OUT.npz

A new OUT gets `range` (beams × steps; 0 where nothing returns), and the `points` and `intensity`
of the returns.
"""

import sys
from pathlib import Path

import nearfar
import numpy as np

ELEVATIONS = np.radians(np.linspace(2, -24.8, 64))
AZIMUTHS = np.radians(np.arange(0, 360, 0.2))
LONGEST_RANGE = 120


def main(model: Path, position: list[float], out: Path) -> None:
    up, around = np.meshgrid(ELEVATIONS, AZIMUTHS, indexing="ij")
    beams = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], axis=-1)
    hits = nearfar.Scene(model).cast(position, beams, "range", "mask", "xyz", "normal")

    returns = hits.mask & (hits.range <= LONGEST_RANGE)
    # A matt surface returns less light the more it is turned away from the beam.
    intensity = -(hits.normal * beams).sum(axis=-1)
    with out.open("xb") as file:
        np.savez(file, range=hits.range * returns, points=hits.xyz[returns], intensity=intensity[returns])


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [float(value) for value in sys.argv[2].split(",")], Path(sys.argv[3]))
