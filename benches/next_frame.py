"""Times casts in a running process, by nearfar and by Open3D in turn: next_frame.py MESH POSES.

For each round, it prints the seconds of a depth frame by each, of our distorted one, and of a million
scattered rays by each.
"""

import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import nearfar
import numpy as np
from job import CX, CY, FX, FY, HEIGHT, RADIAL, WIDTH
from numpy.typing import NDArray
from peer import open3d_caster, open3d_scene

ROUNDS = 5
SCATTERED_RAYS = 1_000_000


def seconds(work: Callable[[Any], object], argument: NDArray[Any]) -> float:
    start = time.perf_counter()
    work(argument)
    return time.perf_counter() - start


def main() -> None:
    mesh_path, poses_path = sys.argv[1:]
    poses = np.loadtxt(poses_path).reshape(-1, 4, 4)
    scene, k = nearfar.Scene(mesh_path), np.array([[FX, 0, CX], [0, FY, CY], [0, 0, 1]])

    def own(pose: NDArray[np.float64], distortion: list[float] | None = None) -> object:
        camera = nearfar.Camera(k, (WIDTH, HEIGHT), distortion=distortion, camera_to_world=pose)
        return scene.render(camera, "depth").depth

    lens = [float(value) for value in RADIAL.split(",")]
    peer = open3d_scene(mesh_path)
    renderers = [own, open3d_caster(peer), lambda pose: own(pose, lens)]

    # They start anywhere in the mesh's box, and run any way.
    vertices, random = scene.objects[0].vertices, np.random.default_rng(0)
    origins = random.uniform(vertices.min(axis=0), vertices.max(axis=0), (SCATTERED_RAYS, 3))
    rays = np.hstack([origins, random.normal(size=origins.shape)]).astype(np.float32)
    casters = [
        lambda rays: scene.cast(rays[:, :3], rays[:, 3:]).range,
        lambda rays: peer.cast_rays(rays)["t_hit"],
    ]

    for some in np.array_split(poses, ROUNDS):
        frames = [median(seconds(draw, pose) for pose in some) for draw in renderers]
        print(*frames, *(seconds(cast, rays) for cast in casters))


if __name__ == "__main__":
    main()
