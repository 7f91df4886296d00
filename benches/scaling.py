"""How nearfar's time and peak memory grow: each job whole, and at a tenth of its size."""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import oversized
from job import HEIGHT, WIDTH, Cost, measure

SIZE = f"--size {WIDTH}x{HEIGHT}"
COLOR, DEPTH = f"render {SIZE} -o OUT/0.png", f"render {SIZE} --depth OUT/0.npy"
BOTH = f"{COLOR} --depth OUT/0.npy"
VIEWS = "render --size 160x120 --depth OUT/{index}.png"

Input = Callable[[Path, int], oversized.Arguments]

# What there are many of, how many, what writes them, and the commands that are run on them in turn.
JOBS: list[tuple[str, int, Input, dict[str, str]]] = [
    ("points, binary PLY", 10_000_000, oversized.cloud, {"colour and depth": BOTH}),
    (
        "triangles, binary PLY",
        10_000_000,
        partial(oversized.triangles, extension="ply"),
        {"colour": COLOR, "depth": DEPTH},
    ),
    ("slivers in one fan", 1_000_000, oversized.fan, {"depth": DEPTH, "visibility": "project --visibility"}),
    ("triangles, OBJ", 10_000_000, partial(oversized.triangles, extension="obj"), {"colour": COLOR}),
    ("textures of 4096²", 20, oversized.textures, {"depth": DEPTH, "colour": COLOR}),
    ("materials that share a `map_Kd` and a `map_d` of 1024²", 300, oversized.shared_maps, {"colour": COLOR}),
    ("glTF nodes that share one triangle", 500_000, oversized.nodes, {"colour and depth": BOTH}),
    ("stops of `--orbit`", 10_000_000, oversized.orbit, {"`--only 0005`": COLOR}),
    ("cameras in a transforms.json", 100_000, oversized.cameras, {"`info --json`": "info --json"}),
    ("corners of one concave face", 100_000, oversized.star, {"`info`": "info"}),
    (
        "views of the teapot at 160×120",
        10_000,
        lambda _, count: ["--orbit", str(count)],
        {"depth": VIEWS, "resuming that finished run": f"{VIEWS} --resume"},
    ),
]


def costs(nearfar: Path, work: Path, count: int, write: Input, commands: dict[str, str]) -> list[Cost]:
    with tempfile.TemporaryDirectory(dir=work) as folder:
        arguments = write(Path(folder), count)
        lines = [
            [word.replace("OUT", f"{folder}/out") for word in line.split()] for line in commands.values()
        ]
        return [measure([nearfar, *words, *arguments]) for words in lines]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="words in the names of the jobs to run")
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()

    print("\n| Input | Job | Time | Over that of a tenth | Peak memory |\n|---|---|---|---|---|")
    for what, count, write, commands in JOBS:
        if args.only not in what:
            continue
        tenths, wholes = (costs(args.nearfar, args.work, n, write, commands) for n in (count // 10, count))
        for job, tenth, whole in zip(commands, tenths, wholes, strict=True):
            times = f"{whole.seconds:.2g} s | {whole.seconds / tenth.seconds:.1f}"
            print(f"| {count:,} {what} | {job} | {times} | {whole.megabytes:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
