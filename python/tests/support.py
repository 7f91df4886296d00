import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
# Off-centre and not square, since centred cameras hide sign errors.
K = np.array([[71.0, 0, 41.3], [0, 69.0, 28.6], [0, 0, 1]])
SIZE = (80, 60)
# Seen from the origin, its corners run anticlockwise.
SQUARE = np.array([[-1.0, -1, 4], [-1, 1, 4], [1, 1, 4], [1, -1, 4]])
SQUARE_FACES = np.array([[0, 1, 2], [0, 2, 3]])
MIDDLE = (29, 41)


def pose(axis, angle, shift):
    crossing = np.cross(np.eye(3), np.divide(axis, np.linalg.norm(axis)))
    matrix = np.eye(4)
    matrix[:3, :3] += np.sin(angle) * crossing + (1 - np.cos(angle)) * crossing @ crossing
    matrix[:3, 3] = shift
    return matrix


def rays():
    v, u = np.mgrid[: SIZE[1], : SIZE[0]]
    return np.stack([u, v, np.ones_like(u)], axis=-1) @ np.linalg.inv(K).T


def ray_cast(vertices, faces):
    """Depth from the origin, in float64: a ray is a sum of a triangle's corners with positive weights."""
    depth = np.full(SIZE[::-1], np.inf)
    for corners in vertices[faces]:
        weights = rays() @ np.linalg.inv(corners)
        depth = np.where((weights >= 0).all(axis=-1), np.minimum(depth, 1 / weights.sum(axis=-1)), depth)
    return np.where(np.isfinite(depth), depth, 0)


def python(*arguments, cwd=None, check=True):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert not check or done.returncode == 0, done.stderr
    return done


def command(line, cwd=None):
    return python("-m", "nearfar", *line.split(), cwd=cwd).stdout
