"""Times a model's first picture under an environment, beside F3D 4. Each run is a whole process."""

import argparse
import sys
from pathlib import Path

from compare import row
from job import HEIGHT, WIDTH, measure

LOOK = Path(__file__).parents[1] / "tests/fixtures/look"
F3D = f"""
import sys, f3d
engine = f3d.Engine.create_egl()
engine.options.update({{"render.hdri.file": sys.argv[2], "render.hdri.ambient": True}})
engine.window.size = {WIDTH}, {HEIGHT}
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[3])
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", type=Path, default=LOOK / "spheres.gltf")
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    sky, picture = LOOK / "sky.hdr", args.work / "shading.png"
    ours = [
        args.nearfar,
        "render",
        args.model,
        "--environment",
        sky,
        "--size",
        f"{WIDTH}x{HEIGHT}",
        "-o",
        picture,
    ]
    theirs = ["env", "EGL_PLATFORM=surfaceless", sys.executable, "-c", F3D, args.model, sky, picture]
    # The first round fills both programs' caches, and is not counted.
    rounds = [[measure(command).seconds for command in (ours, theirs)] for _ in range(6)][1:]
    print("| Job | Peer | nearfar | Peer | Ratio |\n|---|---|---|---|---|")
    print(
        row("First picture under a sky", "F3D 4", [own for own, _ in rounds], [own for _, own in rounds], "s")
    )


if __name__ == "__main__":
    main()
