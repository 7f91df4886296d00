"""Frames a second while a key is held, and the CPU used while idle. The title changes once a frame."""

import argparse
import subprocess
import time
from pathlib import Path

import meshes


def xdotool(*words: str) -> str:
    return subprocess.check_output(["xdotool", *words], text=True, timeout=60).strip()


def cpu_ticks(process: int) -> int:
    fields = Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()
    return int(fields[11]) + int(fields[12])


def measure_window(label: str, command: list[str | Path]) -> None:
    with subprocess.Popen(command) as app:
        window = xdotool("search", "--sync", "--onlyvisible", "--name", "near .* nearfar")
        xdotool("windowfocus", "--sync", window, "sleep", "4")
        before = cpu_ticks(app.pid)
        time.sleep(3)
        idle = cpu_ticks(app.pid) - before
        xdotool("keydown", "Down", "sleep", "0.7")
        spy = ["timeout", "2", "stdbuf", "-oL", "xprop", "-spy", "-id", window, "_NET_WM_NAME"]
        titles = subprocess.run(spy, capture_output=True, text=True).stdout.splitlines()
        xdotool("keyup", "Down", "key", "ctrl+q")
    print(f"| {label} | {(len(titles) - 1) / 2:.0f} | {idle * 10} ms |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nearfar", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    args = parser.parse_args()
    large = meshes.save(meshes.lumpy_ball(1_100_000), args.work / "ball.ply")
    print("| Scene | Frames a second | CPU in 3 idle seconds |\n|---|---|---|")
    measure_window("Matrix, on the teapot", [args.nearfar])
    measure_window("Picture, on 1.1 M triangles", [args.nearfar, large])


if __name__ == "__main__":
    main()
