"""How nearfar's time and peak memory grow with triangles, and with views."""

import argparse
import shutil
from pathlib import Path

import meshes
from job import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    out = args.work / "out"
    args.work.mkdir(parents=True, exist_ok=True)

    def report(label: str, *arguments: str | Path) -> None:
        cost = measure([args.nearfar, "render", *arguments])
        print(f"| {label} | {cost.seconds:.2f} s | {cost.megabytes:.0f} MB |", flush=True)

    print("| Job | Time | Peak memory |\n|---|---|---|")
    for triangles in (1_000_000, 10_000_000):
        ball = meshes.lumpy_ball(triangles)
        for extension in ("obj", "ply"):
            path = meshes.save(ball, args.work / f"ball.{extension}")
            report(
                f"Load and draw {len(ball.faces) / 1e6:.1f} M triangles, {extension.upper()}",
                path,
                "-o",
                out / "0.png",
            )
            path.unlink()
    for views in (1_000, 10_000):
        shutil.rmtree(out)
        job: list[str | Path] = ["--orbit", str(views), "--size", "160x120", "--depth", out / "{index}.png"]
        report(f"{views:,} depth maps of the teapot, 160×120", *job)
    report("Resuming that finished run", *job, "--resume")
    report("One of its views alone", *job[2:])


if __name__ == "__main__":
    main()
