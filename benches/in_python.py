"""nearfar and pyrender in one Python process: time for each frame, colours side by side, and memory."""

import argparse
import importlib
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import meshes
import nearfar
import nearfar.pyrender
import numpy as np
import trimesh

TESTS = Path(__file__).parents[1] / "python/tests"
SIDE, FOCAL = 256, 300.0
K = np.array([[FOCAL, 0, SIDE / 2], [0, FOCAL, SIDE / 2], [0, 0, 1]])
ROUNDS, FRAMES = 7, 15

# Draws these vertices.
Loop = Callable[[Any], object]


def own_loop(faces: Any, vertices: Any, has_color: bool, is_fresh: bool) -> Loop:
    def set_up(vertices: Any) -> tuple[nearfar.Scene, nearfar.Camera]:
        return nearfar.Scene(nearfar.Mesh(vertices, faces)), nearfar.Camera(K, (SIDE, SIDE), axes="opengl")

    kept = set_up(vertices)

    def draw(vertices: Any) -> object:
        scene, camera = set_up(vertices) if is_fresh else kept
        if not is_fresh:
            scene.objects[0].vertices = vertices
        if has_color:
            return scene.render(camera, "color", "depth", cull_back_faces=True)
        return scene.render(camera, "depth", cull_back_faces=True)

    return draw


def pyrender_loop(pyrender: Any, faces: Any, has_color: bool, is_fresh: bool) -> Loop:
    def set_up() -> tuple[Any, Any]:
        scene = pyrender.Scene(bg_color=[0.0] * 4, ambient_light=[0.3] * 3)
        scene.add(pyrender.IntrinsicsCamera(FOCAL, FOCAL, SIDE / 2, SIDE / 2))
        scene.add(pyrender.DirectionalLight(intensity=3.0))
        return scene, pyrender.OffscreenRenderer(SIDE, SIDE)

    kept = None if is_fresh else set_up()

    def draw(vertices: Any) -> object:
        scene, renderer = kept or set_up()
        node = scene.add(pyrender.Mesh.from_trimesh(trimesh.Trimesh(vertices, faces, process=False)))
        drawn = renderer.render(
            scene, pyrender.RenderFlags.RGBA if has_color else pyrender.RenderFlags.DEPTH_ONLY
        )
        scene.remove_node(node)
        if is_fresh:
            renderer.delete()
        return drawn

    return draw


def print_times(pyrender: Any, vertices: Any, faces: Any) -> None:
    print(f"{len(faces):,} triangles at {SIDE}×{SIDE}; medians of {ROUNDS * FRAMES} frames, interleaved\n")
    print(
        "| For each frame | Outputs | pyrender | nearfar | Ratio | nearfar.pyrender | Ratio |\n"
        + "|---" * 7
        + "|"
    )
    for is_fresh in False, True:
        for has_color in False, True:
            loops = [
                pyrender_loop(pyrender, faces, has_color, is_fresh),
                own_loop(faces, vertices, has_color, is_fresh),
                pyrender_loop(nearfar.pyrender, faces, has_color, is_fresh),
            ]
            times: list[list[float]] = [[] for _ in loops]
            for _ in range(ROUNDS):
                for loop, own in zip(loops, times, strict=True):
                    for frame in range(FRAMES):
                        moved = vertices + 0.02 * np.sin(frame + 5 * vertices[:, ::-1])
                        start = time.perf_counter()
                        loop(moved)
                        own.append(1000 * (time.perf_counter() - start))
            theirs, *ours = map(median, times)
            job = "A new renderer, mesh and scene" if is_fresh else "New vertices"
            cells = " | ".join(f"{own:.1f} ms | {own / theirs:.2f}" for own in ours)
            print(
                f"| {job} | {'Colour and depth' if has_color else 'Depth'} | {theirs:.1f} ms | {cells} |",
                flush=True,
            )
            # Its renderers share one display, and the first to be collected would close it under the next.
            del loops, loop


def print_differences(pyrender: Any, saves: bool) -> None:
    sys.path.insert(0, str(TESTS))
    scripts = importlib.import_module("pyrender_scripts")
    print("\n| Script | Colour, of 255 | Depth | Mask |\n|---|---|---|---|")
    for name, script in scripts.SCRIPTS.items():
        theirs = script(pyrender)
        if saves:
            np.savez_compressed(TESTS / "references" / name, color=theirs[0], depth=theirs[1])
        print(
            "| {} | {:.2f} | {:.0e} | {:.1%} |".format(
                name, *scripts.difference(script(nearfar.pyrender), theirs)
            )
        )


def print_memory(vertices: Any, faces: Any) -> None:
    print("\n| New meshes and scenes | Resident memory |\n|---|---|")
    loop = own_loop(faces, vertices, has_color=True, is_fresh=True)
    for count in range(1, 10_001):
        loop(vertices)
        if count in (100, 1000, 5000, 10_000):
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            print(f"| {count:,} | {pages * os.sysconf('SC_PAGE_SIZE') / 2**20:.1f} MB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", nargs="?", type=Path)
    parser.add_argument("--save", action="store_true", help="store pyrender's pictures for the tests")
    args = parser.parse_args()
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
    pyrender = importlib.import_module("pyrender")
    mesh = nearfar.Mesh.open(args.mesh) if args.mesh else meshes.lumpy_ball(6000)
    vertices, faces = np.array(mesh.vertices), np.array(mesh.faces)
    # Side on, and filling most of the picture.
    vertices = (vertices - vertices.mean(axis=0))[:, [2, 1, 0]] * [1, 1, -1]
    vertices = vertices / np.linalg.norm(vertices, axis=1).max() - [0, 0, 2.5]

    print("Drawn on", *(adapter["name"] for adapter in nearfar.adapters() if adapter["chosen"]))
    print_times(pyrender, vertices, faces)
    print_differences(pyrender, args.save)
    print_memory(vertices, faces)


if __name__ == "__main__":
    main()
