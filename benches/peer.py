"""One peer's job, as a process of its own: peer.py pyrender|open3d depth|both MESH POSES FOLDER."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from job import CX, CY, FX, FY, HEIGHT, WIDTH
from numpy.typing import NDArray


def with_pyrender(mesh_path: str, poses: NDArray[np.float64], folder: Path, with_color: bool) -> None:
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
    import pyrender
    import trimesh

    mesh = trimesh.load(mesh_path, process=False)
    reach = float(np.linalg.norm(poses[0, :3, 3] - mesh.bounds.mean(axis=0)))
    is_inside = reach < mesh.scale / 2
    planes = (mesh.scale / 200, mesh.scale) if is_inside else (0.5 * reach, 1.5 * reach)
    scene = pyrender.Scene(ambient_light=[0.2] * 3)
    scene.add(pyrender.Mesh.from_trimesh(mesh))
    # Both peers put the centre of the top-left pixel at 0.5.
    camera = scene.add(pyrender.IntrinsicsCamera(FX, FY, CX + 0.5, CY + 0.5, *planes))
    scene.add(pyrender.DirectionalLight(intensity=3.0), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(WIDTH, HEIGHT)
    for index, pose in enumerate(poses):
        scene.set_pose(camera, pose @ np.diag([1.0, -1.0, -1.0, 1.0]))
        if with_color:
            import cv2

            color, depth = renderer.render(scene)
            cv2.imwrite(str(folder / f"{index}.png"), color[..., ::-1])
        else:
            depth = renderer.render(scene, pyrender.RenderFlags.DEPTH_ONLY)
        np.save(folder / f"{index}.npy", depth)


def open3d_scene(mesh_path: str) -> Any:
    import open3d

    scene: Any = open3d.t.geometry.RaycastingScene()
    scene.add_triangles(open3d.t.io.read_triangle_mesh(mesh_path))
    return scene


def open3d_caster(scene: Any) -> Callable[[NDArray[np.float64]], Any]:
    """Returns a function from a pose to its depth map."""
    k = np.array([[FX, 0, CX + 0.5], [0, FY, CY + 0.5], [0, 0, 1]])

    def cast(pose: NDArray[np.float64]) -> Any:
        rays = scene.create_rays_pinhole(k, np.linalg.inv(pose), WIDTH, HEIGHT)
        depth = scene.cast_rays(rays)["t_hit"].numpy()
        depth[np.isinf(depth)] = 0
        return depth

    return cast


def main() -> None:
    peer, outputs, mesh_path, poses_path, folder = sys.argv[1:]
    poses = np.loadtxt(poses_path).reshape(-1, 4, 4)
    if peer == "pyrender":
        with_pyrender(mesh_path, poses, Path(folder), outputs == "both")
    else:
        cast = open3d_caster(open3d_scene(mesh_path))
        for index, pose in enumerate(poses):
            np.save(Path(folder) / f"{index}.npy", cast(pose))


if __name__ == "__main__":
    main()
