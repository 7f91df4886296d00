"""One more depth frame in a running process, by nearfar and by Open3D in turn: next_frame.py MESH POSES.

For each round, it prints the seconds that a frame took each of them.
"""

import sys
import time
from collections.abc import Callable
from statistics import median

import nearfar
import numpy as np
from job import CX, CY, FX, FY, HEIGHT, WIDTH
from numpy.typing import NDArray
from peer import open3d_caster

ROUNDS = 5


def seconds(draw: Callable[[NDArray[np.float64]], object], pose: NDArray[np.float64]) -> float:
    start = time.perf_counter()
    draw(pose)
    return time.perf_counter() - start


def main() -> None:
    mesh_path, poses_path = sys.argv[1:]
    poses = np.loadtxt(poses_path).reshape(-1, 4, 4)
    scene, k = nearfar.Scene(mesh_path), np.array([[FX, 0, CX], [0, FY, CY], [0, 0, 1]])

    def own(pose: NDArray[np.float64]) -> object:
        return scene.render(nearfar.Camera(k, (WIDTH, HEIGHT), camera_to_world=pose), "depth").depth

    renderers = [own, open3d_caster(mesh_path)]
    for some in np.array_split(poses, ROUNDS):
        print(*(median(seconds(draw, pose) for pose in some) for draw in renderers))


if __name__ == "__main__":
    main()
