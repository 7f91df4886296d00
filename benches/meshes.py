"""Meshes, poses and the float64 reference."""

from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from job import CX, CY, FX, FY, HEIGHT, WIDTH
from numpy.typing import NDArray

Array = NDArray[np.float64]


def lumpy_ball(triangles: int) -> Any:
    """A closed mesh with folds, so that some of it hides the rest."""
    side = round((triangles / 4) ** 0.5)
    ball = trimesh.creation.uv_sphere(count=[side, side])
    ball.vertices = with_lumps(ball.vertices)
    return ball


def with_lumps(directions: Array) -> Array:
    x, y, z = directions.T
    radii: Array = 1 + 0.18 * np.sin(5 * x) * np.sin(4 * y + 1) * np.sin(6 * z)
    return directions * radii[:, None]


def save(mesh: Any, path: Path) -> Path:
    """Positions and faces only."""
    trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).export(path)
    return path


def circle(mesh: Any, count: int) -> Array:
    """Camera-to-world matrices in OpenCV's axes, at 2.2 bounding radii."""
    centre = mesh.bounds.mean(axis=0)
    radius = np.linalg.norm(mesh.vertices - centre, axis=1).max()
    poses = np.tile(np.eye(4), (count, 1, 1))
    for pose, angle in zip(poses, np.linspace(0, 2 * np.pi, count, endpoint=False), strict=True):
        forward = -np.array([np.sin(angle), 0.3, np.cos(angle)]) / np.hypot(1, 0.3)
        right = np.array([np.cos(angle), 0, -np.sin(angle)])
        pose[:3] = np.column_stack(
            [right, np.cross(forward, right), forward, centre - 2.2 * radius * forward]
        )
    return poses


def look_around(mesh: Any, count: int) -> Array:
    """The circle's turns, from the middle of the mesh and a quarter of the way up it."""
    poses = circle(mesh, count)
    poses[:, :3, 3] = mesh.bounds[0] + mesh.extents * [0.5, 0.25, 0.5]
    return poses


def pinhole_rays() -> Array:
    u, v = np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))
    return np.stack([(u - CX) / FX, (v - CY) / FY, np.ones(u.shape)], axis=-1).reshape(-1, 3)


def reference_depth(mesh: Any, pose: Array, rays_in_camera: Array) -> Array:
    """Embree picks each pixel's triangle, and its plane is then met in float64."""
    rays = rays_in_camera @ pose[:3, :3].T
    eye = pose[:3, 3]
    hit = mesh.ray.intersects_first(np.tile(eye, (len(rays), 1)), rays)
    a, b, c = mesh.triangles[hit].transpose(1, 0, 2)
    normal = np.cross(b - a, c - a)
    depth = ((a - eye) * normal).sum(axis=1) / (rays * normal).sum(axis=1)
    return np.where(hit >= 0, depth, 0.0).reshape(HEIGHT, WIDTH)
