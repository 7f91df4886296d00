"""Time and peak memory for large pictures, and depth through each lens beside a float64 ray cast."""

import argparse
from pathlib import Path
from typing import Any

import cv2
import meshes
import numpy as np
import trimesh
from job import CAMERA_FLAGS, CX, CY, FISHEYE, FX, FY, HEIGHT, RADIAL, WIDTH, measure

LARGE = {
    "6000×4000 with distortion, colour and depth": f"--size 6000x4000 --distortion {RADIAL} --depth d.npy",
    "3840×2160 fisheye, colour and depth": (
        f"--size 3840x2160 --intrinsics 1150,1150,1925,1075 --fisheye {FISHEYE} --depth d.npy"
    ),
    "20000×2000, colour": "--size 20000x2000",
    "25000×20000, colour": "--size 25000x20000",
}


def rays(flag: str, coefficients: str) -> meshes.Array:
    """OpenCV's, for each pixel."""
    pixels = np.dstack(np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))).reshape(-1, 1, 2).astype(np.float64)
    k, d = np.array([[FX, 0, CX], [0, FY, CY], [0, 0, 1]]), np.array(coefficients.split(","), dtype=float)
    until = (cv2.TERM_CRITERIA_COUNT, 100, 0)
    undistort: Any = cv2.fisheye.undistortPoints if flag == "--fisheye" else cv2.undistortPoints
    points = undistort(pixels, k, d, R=np.eye(3), P=np.eye(3), criteria=until).reshape(-1, 2)
    return np.column_stack([points, np.ones(len(points))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", nargs="?", type=Path)
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    mesh: Any = trimesh.load(args.mesh, force="mesh") if args.mesh else meshes.lumpy_ball(70_000)
    path = meshes.save(mesh, args.work / "mesh.obj")
    mesh = trimesh.load(path, process=False)
    pose = meshes.circle(mesh, 1)[0]
    render = [args.nearfar, "render", path, "--camera-to-world", ",".join(map(str, pose.ravel()))]
    depth_path, xyz_path = args.work / "d.npy", args.work / "xyz.npy"

    print("| Lens | Depth, median error | Points, 95th percentile | Mask pixels wrong |\n|---|---|---|---|")
    for lens in (["--distortion", "0,0,0,0"], ["--distortion", RADIAL], ["--fisheye", FISHEYE]):
        measure([*render, *CAMERA_FLAGS, *lens, "--depth", depth_path, "--xyz", xyz_path])
        directions = rays(*lens)
        depth, truth = np.load(depth_path), meshes.reference_depth(mesh, pose, directions)
        both = (truth > 0) & (depth > 0)
        points = pose[:3, 3] + truth.reshape(-1, 1) * directions @ pose[:3, :3].T
        strays = np.linalg.norm(np.load(xyz_path)[both] - points[both.ravel()], axis=1) / mesh.extents.max()
        errors = f"{np.median(abs(depth[both] / truth[both] - 1)):.1e} | {np.percentile(strays, 95):.1e}"
        wrong = f"{((truth > 0) != (depth > 0)).sum()} of {(truth > 0).sum():,}"
        print(f"| {' '.join(lens)} | {errors} | {wrong} |", flush=True)

    print("\n| Job | Time | Peak memory |\n|---|---|---|")
    for job, flags in LARGE.items():
        words = [depth_path if word == "d.npy" else word for word in flags.split()]
        cost = measure([*render, *words, "-o", args.work / "large.png"])
        print(f"| {job} | {cost.seconds:.1f} s | {cost.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
