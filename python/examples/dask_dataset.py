"""Draws a depth map for each camera on a Dask cluster, whose workers share a disk.

python dask_dataset.py MODEL CAMERAS OUT [SCHEDULER]

With no scheduler's address, it starts a cluster on this machine. A worker may die at any time: Dask gives its
views to another, and a file has its name only once it is whole. Run again, it draws what is missing.
"""

import sys
import uuid
from pathlib import Path

import nearfar
import numpy as np
from distributed import Client, LocalCluster

VIEWS_PER_TASK = 10


def draw(scene: nearfar.Scene, views: list[tuple[nearfar.Camera, Path]]) -> None:
    frames = scene.render_each([camera for camera, _ in views], "depth")
    for (_, path), frame in zip(views, frames, strict=True):
        draft = path.with_name(f".{uuid.uuid4()}.draft")
        with draft.open("wb") as file:
            np.save(file, frame.depth)
        draft.replace(path)


def render_dataset(client: Client, model: Path, cameras: list[nearfar.Camera], out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    views = [(camera, out.absolute() / f"{index:06}.npy") for index, camera in enumerate(cameras)]
    missing = [(camera, path) for camera, path in views if not path.exists()]
    # A task, and not `scatter`: data that dies with its worker could not be had again.
    scene = client.submit(nearfar.Scene, model.absolute())
    starts = range(0, len(missing), VIEWS_PER_TASK)
    client.gather(
        [client.submit(draw, scene, missing[at : at + VIEWS_PER_TASK], pure=False) for at in starts]
    )
    for draft in out.glob(".*.draft"):
        draft.unlink()


def local_cluster() -> LocalCluster:
    """Only this machine can reach it, and it has no dashboard."""
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, scheduler_kwargs=private)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    model, camera_file, out = map(Path, sys.argv[1:4])
    with Client(sys.argv[4] if sys.argv[4:] else local_cluster()) as client:
        render_dataset(client, model, nearfar.read_cameras(camera_file), out)
