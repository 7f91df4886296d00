"""Runs each job with nearfar and with its peers, interleaved, and prints Markdown tables."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import Any

import meshes
import numpy as np
import trimesh
from job import CAMERA_FLAGS, HEIGHT, RADIAL, WIDTH, Cost, measure

PINHOLE = "our pinhole"
# The job, and the peer that it is compared with.
ROWS = [
    ("First colour image", "F3D"),
    ("First colour image, PLY", "F3D"),
    ("First depth image", "pyrender"),
    ("100 depth maps", "pyrender"),
    ("100 depth maps", "Open3D"),
    ("100 colour images with depth", "pyrender"),
    ("100 depth maps, distorted", PINHOLE),
    ("100 colour images with depth, distorted", PINHOLE),
]
ROOM_ROWS = [(job, peer) for job, peer in ROWS if job.startswith("100")]


def command(job: str, renderer: str, nearfar: Path, work: Path, out: Path) -> list[str | Path]:
    mesh = work / ("mesh.ply" if job.endswith("PLY") else "mesh.obj")
    poses = work / ("100.txt" if job.startswith("100") else "1.txt")
    if renderer == "F3D":
        return ["f3d", mesh, "--output", out / "0.png", "--resolution", f"{WIDTH},{HEIGHT}"]
    if renderer != "nearfar":
        peer = Path(__file__).with_name("peer.py")
        return [
            sys.executable,
            peer,
            renderer.lower(),
            "both" if "colour" in job else "depth",
            mesh,
            poses,
            out,
        ]
    if job.startswith("First colour"):
        return [nearfar, "render", mesh, "-o", out / "0.png", "--size", f"{WIDTH}x{HEIGHT}"]
    color: list[str | Path] = ["-o", out / "{index}.png"] if "colour" in job else []
    camera = [*CAMERA_FLAGS, *(["--distortion", RADIAL] if job.endswith("distorted") else [])]
    return [nearfar, "render", mesh, *camera, "--poses", poses, "--depth", out / "{index}.npy", *color]


def run_of(job: str, peer: str) -> tuple[str, str]:
    """The job and the renderer that a row's peer stands for."""
    return (job.removesuffix(", distorted"), "nearfar") if peer == PINHOLE else (job, peer)


def next_frame_rows(work: Path) -> str:
    script = Path(__file__).with_name("next_frame.py")
    printed = subprocess.check_output(
        [sys.executable, script, work / "mesh.obj", work / "100.txt"], text=True
    )
    ours, theirs, distorted, our_rays, their_rays = (1000 * np.loadtxt(printed.splitlines())).T.tolist()
    rows = [
        row("One more depth frame, in a running Python process", "Open3D", ours, theirs, "ms"),
        row("The same, distorted", PINHOLE, distorted, ours, "ms"),
        row("A million scattered rays, `scene.cast`", "Open3D", our_rays, their_rays, "ms"),
    ]
    return "\n".join(rows)


def row(job: str, peer: str, ours: list[float], theirs: list[float], unit: str) -> str:
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    spread = f"{median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})"
    return f"| {job} | {peer} | {median(ours):.3g} {unit} | {median(theirs):.3g} {unit} | {spread} |"


def compare(mesh: Any, nearfar: Path, work: Path, repeats: int, is_room: bool = False) -> None:
    for name in ("mesh.obj", "mesh.ply"):
        meshes.save(mesh, work / name)
    # As the renderers will see it, after rounding to text.
    mesh = trimesh.load(work / "mesh.obj", process=False)
    poses = meshes.look_around(mesh, 100) if is_room else meshes.circle(mesh, 100)
    rows = ROOM_ROWS if is_room else ROWS
    for count in (1, 100):
        np.savetxt(work / f"{count}.txt", poses[:count].reshape(-1, 16))

    runs = dict.fromkeys(run for job, peer in rows for run in ((job, "nearfar"), run_of(job, peer)))
    costs: dict[tuple[str, str], list[Cost]] = {run: [] for run in runs}
    first_depths = {}
    for _ in range(repeats):
        for job, renderer in runs:
            out = work / "out"
            shutil.rmtree(out, ignore_errors=True)
            out.mkdir()
            costs[job, renderer].append(measure(command(job, renderer, nearfar, work, out)))
            if job == "100 depth maps":
                first_depths[renderer] = np.load(out / "0.npy")

    seen_from = "inside" if is_room else "outside"
    print(f"\n{len(mesh.faces):,} triangles, from {seen_from}; medians of {repeats}, and the range\n")
    print("| Job | Peer | nearfar | Peer | Ratio |\n|---|---|---|---|---|")
    for job, peer in rows:
        ours, theirs = (
            [cost.seconds for cost in costs[run]] for run in ((job, "nearfar"), run_of(job, peer))
        )
        print(row(job, peer, ours, theirs, "s"))
    print(next_frame_rows(work))
    memory = {who: [cost.megabytes for cost in costs["100 depth maps", who]] for who in first_depths}
    leaner = min(("pyrender", "Open3D"), key=lambda peer: median(memory[peer]))
    print(row("Peak memory, 100 depth maps", leaner, memory["nearfar"], memory[leaner], "MB"))

    truth = meshes.reference_depth(mesh, poses[0], meshes.pinhole_rays())
    print(
        f"\n| Renderer | Median error | 99th percentile | Silhouette pixels wrong, of {(truth > 0).sum():,} |"
    )
    print("|---|---|---|---|")
    for renderer, depth in first_depths.items():
        both = (truth > 0) & (depth > 0)
        middle, high = np.percentile(abs(depth[both] / truth[both] - 1), [50, 99])
        print(
            f"| {renderer} | {middle:.1e} | {high:.1e} | {((truth > 0) != (depth > 0)).sum()} |", flush=True
        )


def loaded(path: Path | None) -> Any:
    mesh: Any = meshes.lumpy_ball(70_000)
    if path:
        mesh = trimesh.load(path, force="mesh", process=False, skip_materials=True)
    mesh.remove_unreferenced_vertices()
    return mesh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", nargs="?", type=Path)
    parser.add_argument("--room", type=Path, help="to be seen from inside; Y is up")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    mesh = loaded(args.mesh)
    for sized in (mesh, mesh.subdivide().subdivide()):
        compare(sized, args.nearfar, args.work, args.repeats)
    compare(loaded(args.room), args.nearfar, args.work, args.repeats, is_room=True)


if __name__ == "__main__":
    main()
