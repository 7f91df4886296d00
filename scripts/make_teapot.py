#!/usr/bin/env python3
"""Tessellates Martin Newell's teapot (University of Utah, 1975) into assets/teapot.obj.

The control points are his, as published, with Z up; the base is the one that was added later.
The 32 bicubic Bézier patches are stated by their symmetry: six profiles turned through four
quarters, and the two halves of the handle and of the spout mirrored.

    scripts/make_teapot.py > assets/teapot.obj
"""

from collections.abc import Iterator
from itertools import product
from math import comb, hypot

Point = tuple[float, float, float]
Patch = list[list[Point]]

STEPS = 12

# (radius, height) along the rim, the upper and lower body, the knob, the lid and the base.
PROFILES = [
    [(1.4, 2.4), (1.3375, 2.53125), (1.4375, 2.53125), (1.5, 2.4)],
    [(1.5, 2.4), (1.75, 1.875), (2.0, 1.35), (2.0, 0.9)],
    [(2.0, 0.9), (2.0, 0.45), (1.5, 0.225), (1.5, 0.15)],
    [(0.0, 3.15), (0.8, 3.15), (0.0, 2.85), (0.2, 2.7)],
    [(0.2, 2.7), (0.4, 2.55), (1.3, 2.55), (1.3, 2.4)],
    [(1.5, 0.15), (1.5, 0.075), (1.425, 0.0), (0.0, 0.0)],
]

# Cross-sections: (x, z) of one edge, (x, z) of the other, and how far the tube bulges in y.
HANDLE = [
    (-1.6, 2.025, -1.5, 2.25, 0.3),
    (-2.3, 2.025, -2.5, 2.25, 0.3),
    (-2.7, 2.025, -3.0, 2.25, 0.3),
    (-2.7, 1.8, -3.0, 1.8, 0.3),
    (-2.7, 1.575, -3.0, 1.35, 0.3),
    (-2.5, 1.125, -2.65, 0.9375, 0.3),
    (-2.0, 0.9, -1.9, 0.6, 0.3),
]
SPOUT = [
    (1.7, 1.425, 1.7, 0.6, 0.66),
    (2.6, 1.425, 3.1, 0.825, 0.66),
    (2.3, 2.1, 2.4, 2.025, 0.25),
    (2.7, 2.4, 3.3, 2.4, 0.25),
    (2.8, 2.475, 3.525, 2.49375, 0.25),
    (2.9, 2.475, 3.45, 2.5125, 0.15),
    (2.8, 2.4, 3.2, 2.4, 0.15),
]


def quarter_circle(radius: float, z: float) -> list[Point]:
    # Newell rounded 0.56 × 0.8 on the knob.
    pull = 0.45 if radius == 0.8 else 0.56 * radius
    return [(radius, 0, z), (radius, -pull, z), (pull, -radius, z), (0, -radius, z)]


def patches() -> Iterator[Patch]:
    for profile in PROFILES:
        patch = [quarter_circle(radius, z) for radius, z in profile]
        for _ in range(4):
            yield patch
            patch = [[(y, -x, z) for x, y, z in row] for row in patch]
    for sections in (HANDLE[:4], HANDLE[3:], SPOUT[:4], SPOUT[3:]):
        half: Patch = [
            [(x0, 0, z0), (x0, -bulge, z0), (x1, -bulge, z1), (x1, 0, z1)]
            for x0, z0, x1, z1, bulge in sections
        ]
        yield half
        yield [[(x, -y, z) for x, y, z in reversed(row)] for row in half]


def evaluate(patch: Patch, u: float, v: float) -> Point:
    """The point at (u, v), turned so that Y is up."""

    def weight(i: int, t: float) -> float:
        return comb(3, i) * t**i * (1 - t) ** (3 - i)

    x, y, z = (
        sum(weight(i, u) * weight(j, v) * patch[i][j][axis] for i, j in product(range(4), repeat=2))
        for axis in range(3)
    )
    return (x, z, -y)


def normal(patch: Patch, u: float, v: float) -> Point:
    # Stay off the edge, where the patches at the two poles shrink to a point.
    u, step = min(max(u, 1e-5), 1 - 1e-5), 1e-6

    def tangent(du: float, dv: float) -> list[float]:
        ahead, behind = evaluate(patch, u + du, v + dv), evaluate(patch, u - du, v - dv)
        return [a - b for a, b in zip(ahead, behind, strict=True)]

    a, b = tangent(0, step), tangent(step, 0)
    x, y, z = (a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))
    length = hypot(x, y, z)
    return (x / length, y / length, z / length)


def number(known: dict[str, int], point: Point, decimals: int) -> int:
    """The point's number in the file, which it shares with any equal point."""
    text = " ".join(f"{round(round(c, 10), decimals) + 0.0:.7g}" for c in point)
    return known.setdefault(text, len(known) + 1)


def main() -> None:
    positions: dict[str, int] = {}
    normals: dict[str, int] = {}
    faces = []
    for patch in patches():
        grid = {
            (i, j): (
                number(positions, evaluate(patch, i / STEPS, j / STEPS), 6),
                number(normals, normal(patch, i / STEPS, j / STEPS), 3),
            )
            for i, j in product(range(STEPS + 1), repeat=2)
        }
        for i, j in product(range(STEPS), repeat=2):
            a, b, c, d = grid[i, j], grid[i, j + 1], grid[i + 1, j + 1], grid[i + 1, j]
            faces += [face for face in ((a, b, c), (a, c, d)) if len({v for v, _ in face}) == 3]
    print("# Martin Newell's teapot, tessellated by scripts/make_teapot.py")
    print("\n".join(f"v {text}" for text in positions))
    print("\n".join(f"vn {text}" for text in normals))
    print("\n".join("f " + " ".join(f"{v}//{n}" for v, n in face) for face in faces))


if __name__ == "__main__":
    main()
