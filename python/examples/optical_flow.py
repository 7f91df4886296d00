"""Finds the optical flow between two views of a mesh that may deform, and which pixels the second view hides.

python optical_flow.py CAMERAS FIRST_MESH SECOND_MESH OUT.npz

CAMERAS is any camera file, of which the first two are used. The meshes have the same faces. A new OUT gets
`flow` (H×W×2, in pixels; NaN where the first view shows nothing) and `occluded`.
"""

import sys
from pathlib import Path

import nearfar
import numpy as np


def main(cameras: Path, first_mesh: Path, second_mesh: Path, out: Path) -> None:
    first, second, *_ = nearfar.read_cameras(cameras)
    moved = nearfar.Mesh.open(second_mesh).vertices
    scene = nearfar.Scene()
    body = scene.add(first_mesh)

    # Each pixel shows a place on a triangle, and that place moves with the triangle's corners.
    frame = scene.render(first, "mask", "ids", "faces", "barycentric")
    later = np.where(frame.mask[..., None], frame.interpolate(body, moved), np.nan)
    rows, columns = np.indices(frame.mask.shape)
    flow = second.project(later)[..., :2] - np.stack([columns, rows], axis=-1)

    body.vertices = moved
    with out.open("xb") as file:
        np.savez(file, flow=flow, occluded=frame.mask & ~scene.visible(second, later))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
