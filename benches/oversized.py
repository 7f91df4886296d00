"""Inputs that are large in one way each. Each function writes one, and gives the arguments that use it."""

import base64
import json
from pathlib import Path

import cv2
import meshes
import numpy as np

Arguments = list[str | Path]


def cloud(folder: Path, count: int) -> Arguments:
    """Coloured points all over a lumpy ball, in no order."""
    random = np.random.default_rng(1)
    directions = random.normal(size=(count, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = np.empty(count, dtype=[("position", "<f4", 3), ("color", "u1", 3)])
    points["position"], points["color"] = meshes.with_lumps(directions), 127.5 + 127 * directions
    properties = [f"float {axis}" for axis in "xyz"] + [f"uchar {name}" for name in ("red", "green", "blue")]
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n"
    header += "".join(f"property {line}\n" for line in properties) + "end_header\n"
    (folder / "cloud.ply").write_bytes(header.encode() + points.tobytes())
    return [folder / "cloud.ply"]


def triangles(folder: Path, count: int, extension: str) -> Arguments:
    return [meshes.save(meshes.lumpy_ball(count), folder / f"ball.{extension}")]


def picture(path: Path, side: int, channels: int) -> None:
    coarse = np.random.default_rng(len(path.name)).integers(0, 256, (64, 64, 3), dtype=np.uint8)
    pixels = cv2.resize(coarse, (side, side), interpolation=cv2.INTER_CUBIC)
    cv2.imwrite(str(path), np.dstack([pixels, np.full((side, side), 255, np.uint8)])[..., :channels])


def squares(folder: Path, materials: list[str]) -> Arguments:
    """One square for each material, side by side."""
    columns = round(len(materials) ** 0.5)
    model = "mtllib squares.mtl\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
    for index in range(len(materials)):
        y, x = divmod(index, columns)
        model += "".join(f"v {x + dx} {y + dy} 0\n" for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1)))
        model += f"usemtl m{index}\nf -4/1 -3/2 -2/3 -1/4\n"
    library = "".join(f"newmtl m{index}\n{lines}\n" for index, lines in enumerate(materials))
    (folder / "squares.mtl").write_text(library)
    (folder / "squares.obj").write_text(model)
    return [folder / "squares.obj"]


def textures(folder: Path, count: int) -> Arguments:
    """PNGs with alpha, which even depth must look into."""
    for index in range(count):
        picture(folder / f"{index}.png", 4096, 4)
    return squares(folder, [f"map_Kd {index}.png" for index in range(count)])


def shared_maps(folder: Path, count: int) -> Arguments:
    picture(folder / "colour.png", 1024, 3)
    picture(folder / "mask.png", 1024, 1)
    return squares(folder, ["map_Kd colour.png\nmap_d mask.png"] * count)


def nodes(folder: Path, count: int) -> Arguments:
    corners = base64.b64encode(np.array([0, 0, 0, 1, 0, 0, 0, 1, 0], "<f4").tobytes()).decode()
    columns = round(count**0.5)
    root = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": 36, "uri": f"data:application/octet-stream;base64,{corners}"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "nodes": [{"mesh": 0, "translation": [*divmod(index, columns), 0]} for index in range(count)],
        "scenes": [{"nodes": list(range(count))}],
    }
    (folder / "nodes.gltf").write_text(json.dumps(root))
    return [folder / "nodes.gltf"]


def orbit(_: Path, count: int) -> Arguments:
    return ["--orbit", str(count), "--only", "0005"]


def cameras(folder: Path, count: int) -> Arguments:
    poses = meshes.circle(meshes.lumpy_ball(100), count)
    frames = [
        {"file_path": f"images/{index:06}.png", "transform_matrix": pose.tolist()}
        for index, pose in enumerate(poses)
    ]
    root = {"w": 640, "h": 480, "fl_x": 570, "fl_y": 560, "k1": -0.1, "frames": frames}
    (folder / "transforms.json").write_text(json.dumps(root, indent=2))
    return [folder / "transforms.json"]


def star(folder: Path, count: int) -> Arguments:
    """One face, with a notch at every other corner."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    corners = (1 - 0.3 * (np.arange(count) % 2))[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    face = " ".join(str(corner + 1) for corner in range(count))
    (folder / "star.obj").write_text("".join(f"v {x:.9f} {y:.9f} 0\n" for x, y in corners) + f"f {face}\n")
    return [folder / "star.obj"]


def fan(folder: Path, count: int) -> Arguments:
    """A cone whose triangles all run from its rim to its tip."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    rim = "".join(f"v {np.cos(angle):.9f} 0 {np.sin(angle):.9f}\n" for angle in angles)
    faces = "".join(f"f {corner + 1} {(corner + 1) % count + 1} {count + 1}\n" for corner in range(count))
    (folder / "fan.obj").write_text(f"{rim}v 0 1 0\n{faces}")
    return [folder / "fan.obj"]
