"""Makes a BOP scene's masks, visible masks and scene_gt_info.json from its poses.

python bop_masks.py DATASET SCENE OUT       such as: lmo test/000002 out

Where an image has no depth file, all of each object counts as visible.
"""

import functools
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import nearfar
import numpy as np
from numpy.typing import NDArray
from PIL import Image

TOLERANCE_MM = 15
open_mesh = functools.cache(nearfar.Mesh.open)


def box(mask: NDArray[np.bool_], left: int = 0, top: int = 0) -> list[int]:
    """x, y, width and height. BOP's are from the first pixel's centre to the last one's."""
    columns, rows = np.flatnonzero(mask.any(axis=0)), np.flatnonzero(mask.any(axis=1))
    return [int(columns[0] + left), int(rows[0] + top), int(np.ptp(columns)), int(np.ptp(rows))]


def measure(scene: nearfar.Scene, K: NDArray[Any], depth: NDArray[Any]) -> tuple[Any, Any, dict[str, Any]]:
    """The mask, the visible mask and the record of a scene's one object."""
    height, width = depth.shape
    # What lies outside the image counts too, so the canvas is three times as wide and as high.
    shifted = K + [[0, 0, width], [0, 0, height], [0, 0, 0]]
    frame = scene.render(nearfar.Camera(shifted, (3 * width, 3 * height), pixel_center=0.5), "mask", "range")
    image = np.s_[height : 2 * height, width : 2 * width]
    mask = frame.mask[image]

    v, u = np.nonzero(mask)
    rays = np.column_stack([u, v, np.ones(len(u))]) @ np.linalg.inv(K).T
    measured_range = depth[mask] * np.linalg.norm(rays, axis=1)
    visible = np.zeros_like(mask)
    visible[mask] = (frame.range[image][mask] - measured_range <= TOLERANCE_MM) | (measured_range == 0)

    count_all, count_visible = int(np.count_nonzero(frame.mask)), int(np.count_nonzero(visible))
    record = {
        "bbox_obj": box(frame.mask, -width, -height) if count_visible else [-1] * 4,
        "bbox_visib": box(visible) if count_visible else [-1] * 4,
        "px_count_all": count_all,
        "px_count_valid": int(np.count_nonzero(measured_range)),
        "px_count_visib": count_visible,
        "visib_fract": count_visible / max(count_all, 1),
    }
    return mask, visible, record


def main(dataset: Path, scene_name: Path, out: Path) -> None:
    folder, sensor = dataset / scene_name, json.loads((dataset / "camera.json").read_text())
    cameras = json.loads((folder / "scene_camera.json").read_text())
    for kind in "mask", "mask_visib":
        (out / kind).mkdir(parents=True)
    warnings.filterwarnings("ignore", "the camera sees nothing")

    records: dict[str, list[dict[str, Any]]] = {}
    for image, poses in json.loads((folder / "scene_gt.json").read_text()).items():
        depth = np.zeros((sensor["height"], sensor["width"]))
        if (depth_file := folder / "depth" / f"{int(image):06}.png").exists():
            depth = np.asarray(Image.open(depth_file)) * cameras[image]["depth_scale"]
        records[image] = []
        for index, pose in enumerate(poses):
            scene = nearfar.Scene()
            model = open_mesh(dataset / "models" / f"obj_{pose['obj_id']:06}.ply")
            scene.add(model, np.column_stack([np.reshape(pose["cam_R_m2c"], (3, 3)), pose["cam_t_m2c"]]))
            mask, visible, record = measure(scene, np.reshape(cameras[image]["cam_K"], (3, 3)), depth)
            for kind, pixels in ("mask", mask), ("mask_visib", visible):
                Image.fromarray(pixels * np.uint8(255)).save(out / kind / f"{int(image):06}_{index:06}.png")
            records[image].append(record)
    (out / "scene_gt_info.json").write_text(json.dumps(records))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
