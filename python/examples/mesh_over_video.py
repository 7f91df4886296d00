"""Lays a moving mesh over a video's frames, as body and hand trackers show their results.

python mesh_over_video.py FRAMES MOTION.npz OUT

FRAMES is a folder of images. MOTION holds `vertices` (one N×3 for each image, in the camera's frame),
`faces` and `K`.
"""

import sys
from pathlib import Path

import nearfar
import numpy as np
from PIL import Image


def main(frames: Path, motion_file: Path, out: Path) -> None:
    motion = np.load(motion_file)
    paths = sorted(frames.iterdir())
    camera = nearfar.Camera(motion["K"], Image.open(paths[0]).size)
    scene = nearfar.Scene()
    body = scene.add(nearfar.Mesh(motion["vertices"][0], motion["faces"]), color="lightskyblue")

    out.mkdir(parents=True)
    for path, vertices in zip(paths, motion["vertices"], strict=True):
        body.vertices = vertices
        picture = Image.open(path).convert("RGBA")
        picture.alpha_composite(Image.fromarray(scene.render(camera, "color").color))
        picture.convert("RGB").save(out / path.name)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
