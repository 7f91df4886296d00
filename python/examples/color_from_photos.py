"""Gives each vertex of a mesh the colour that the photographs show there.

python color_from_photos.py MESH CAMERAS PHOTOS OUT.ply

CAMERAS is whatever `nearfar.read_cameras` reads. Each has a photograph of its own name in PHOTOS.
"""

import sys
from pathlib import Path

import nearfar
import numpy as np
import trimesh
from PIL import Image


def main(mesh_file: Path, camera_file: Path, photos: Path, out: Path) -> None:
    mesh, cameras = nearfar.Mesh.open(mesh_file), nearfar.read_cameras(camera_file)
    vertices, faces = mesh.vertices, mesh.faces
    by_name = {path.relative_to(photos).with_suffix("").as_posix(): path for path in photos.rglob("*.*")}

    sums, weights = np.zeros((len(vertices), 3)), np.zeros((len(vertices), 1))
    frames = nearfar.Scene(mesh).render_each(cameras, "faces", "barycentric")
    for camera, frame in zip(cameras, frames, strict=True):
        photo = np.asarray(Image.open(by_name[camera.name]).convert("RGB").resize(camera.size))
        seen = frame.faces >= 0
        # Each pixel shares its colour among the three corners of the face that it shows.
        corners, shares = faces[frame.faces[seen]], frame.barycentric[seen][..., None]
        np.add.at(sums, corners, shares * photo[seen][:, None])
        np.add.at(weights, corners, shares)

    # What no photograph shows stays grey.
    colors = np.divide(sums, weights, out=np.full_like(sums, 128), where=weights > 0).round().astype(np.uint8)
    with out.open("xb") as file:
        trimesh.Trimesh(vertices, faces, vertex_colors=colors, process=False).export(file, "ply")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
