import importlib
import json
import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nearfar
import numpy as np
import psutil
import pytest
import trimesh
from distributed import Client
from PIL import Image
from support import ROOT, SIZE, SQUARE, SQUARE_FACES, K, command, pose, python, ray_cast, rays

EXAMPLES = ROOT / "python/examples"


def test_a_moving_mesh_covers_its_own_pixels_of_each_frame(tmp_path):
    motion = [SQUARE + [x, 0, 0] for x in (-1, 0, 1)]
    np.savez(tmp_path / "motion.npz", vertices=motion, faces=SQUARE_FACES, K=K)
    (tmp_path / "frames").mkdir()
    for index in range(3):
        Image.new("RGB", SIZE, (255, 0, 0)).save(tmp_path / "frames" / f"{index}.png")
    python(EXAMPLES / "mesh_over_video.py", "frames", "motion.npz", "out", cwd=tmp_path)
    for index, vertices in enumerate(motion):
        blue = np.asarray(Image.open(tmp_path / "out" / f"{index}.png"))[..., 2]
        assert blue[ray_cast(vertices, SQUARE_FACES) > 0].all()
        assert not blue[ray_cast(vertices + SQUARE * [0.04, 0.04, 0], SQUARE_FACES) == 0].any()


def test_photographs_give_a_mesh_its_colours_back(tmp_path, ball):
    ball.export(tmp_path / "plain.ply")
    ball.visual.vertex_colors = painted = (128 + 100 * ball.vertices).astype(np.uint8)
    ball.export(tmp_path / "painted.ply")
    views = "--orbit 8 --elevation -80,80 --size 160x120 --style unlit --samples 1"
    command(f"render painted.ply {views} -o photos/{{name}}.png --save-cameras t.json", tmp_path)
    python(EXAMPLES / "color_from_photos.py", "plain.ply", "t.json", "photos", "out.ply", cwd=tmp_path)
    found = trimesh.load(tmp_path / "out.ply", process=False).visual.vertex_colors[:, :3]
    assert np.abs(found.astype(int) - painted).max() < 8


def save_cameras(path, *positions):
    cameras = [nearfar.Camera(K, SIZE, camera_to_world=pose([1, 0, 0], 0, at)) for at in positions]
    nearfar.write_cameras(cameras, path, "nerfstudio")


def test_optical_flow_follows_a_square_that_slides_over_a_wall(tmp_path):
    wall, faces = SQUARE * [9, 9, 2], np.concatenate([SQUARE_FACES, SQUARE_FACES + 4])
    for name, shift in ("first.ply", 0), ("second.ply", 1):
        trimesh.Trimesh(np.concatenate([SQUARE + [shift, 0, 0], wall]), faces).export(tmp_path / name)
    save_cameras(tmp_path / "cameras", [0, 0, 0], [0.25, 0, 0])
    python(EXAMPLES / "optical_flow.py", "cameras", "first.ply", "second.ply", "out.npz", cwd=tmp_path)
    found = np.load(tmp_path / "out.npz")

    on_square = ray_cast(SQUARE, SQUARE_FACES) > 0
    across = K[0, 0] * np.where(on_square, 0.75 / 4, -0.25 / 8)
    np.testing.assert_allclose(found["flow"], np.stack([across, 0 * across], axis=-1), atol=1e-4)
    # From the second camera, the wall's point at 8 crosses the square's plane halfway.
    x, y = (4 * rays()[..., :2] + [0.125, 0]).transpose(2, 0, 1)
    leaves_picture = np.arange(SIZE[0]) + across < -0.5
    is_covered = ~on_square & (abs(x - 1) < 1) & (abs(y) < 1)
    assert is_covered.sum() > 300 and (found["occluded"] == is_covered | leaves_picture).all()


def test_a_lidar_over_a_floor_measures_its_height_over_each_beams_sine(tmp_path):
    trimesh.Trimesh(SQUARE * [500, 500, 0], SQUARE_FACES).export(tmp_path / "floor.ply")
    python(EXAMPLES / "lidar.py", "floor.ply", "3,4,1.7", "out.npz", cwd=tmp_path)
    found, sines = np.load(tmp_path / "out.npz"), -np.sin(np.radians(np.linspace(2, -24.8, 64)))
    expected = np.where(sines > 1.7 / 120, 1.7 / sines, 0)
    np.testing.assert_allclose(found["range"], np.tile(expected[:, None], 1800), rtol=1e-6)
    np.testing.assert_allclose(found["intensity"], np.repeat(sines[expected > 0], 1800), rtol=1e-6)
    assert abs(found["points"][:, 2]).max() < 1e-9


def test_a_rolling_shutter_leans_a_square(tmp_path):
    trimesh.Trimesh(SQUARE, SQUARE_FACES).export(tmp_path / "square.ply")
    save_cameras(tmp_path / "camera", [0, 0, 0], [1, 0, 0])
    python(EXAMPLES / "rolling_shutter.py", "square.ply", "camera", "1.5,0,1", "out.npy", cwd=tmp_path)
    shifts = np.linspace(0, 1, SIZE[1])[:, None] * [1.5, 0, 1]
    expected = [ray_cast(SQUARE - shift, SQUARE_FACES)[row] for row, shift in enumerate(shifts)]
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, rtol=1e-6)


def test_bop_counts_what_is_outside_the_image_and_what_depth_hides(tmp_path):
    for folder in "models", "scene/depth":
        (tmp_path / folder).mkdir(parents=True)
    trimesh.Trimesh(SQUARE * [100, 100, 0], SQUARE_FACES).export(tmp_path / "models/obj_000007.ply")
    # At 1,000 mm, it covers the columns -5 to 14 and the rows 20 to 39.
    files = {
        "camera.json": {"width": 80, "height": 60},
        "scene/scene_camera.json": {"4": {"cam_K": [100, 0, 40, 0, 100, 30, 0, 0, 1], "depth_scale": 0.5}},
        "scene/scene_gt.json": {
            "4": [{"obj_id": 7, "cam_R_m2c": [1, 0, 0, 0, 1, 0, 0, 0, 1], "cam_t_m2c": [-350, 0, 1000]}]
        },
    }
    for name, content in files.items():
        (tmp_path / name).write_text(json.dumps(content))
    depth = np.repeat(np.uint16([1960, 1980, 0]), [25, 10, 25])[:, None].repeat(80, axis=1)
    Image.fromarray(depth).save(tmp_path / "scene/depth/000004.png")
    python(EXAMPLES / "bop_masks.py", ".", "scene", "out", cwd=tmp_path)
    (record,) = json.loads((tmp_path / "out/scene_gt_info.json").read_text())["4"]
    assert list(record.values()) == [[-5, 20, 19, 19], [0, 25, 14, 14], 400, 225, 225, 225 / 400]
    masks = [
        np.asarray(Image.open(tmp_path / f"out/{kind}/000004_000000.png")) for kind in ("mask", "mask_visib")
    ]
    assert [mask.sum() / 255 for mask in masks] == [300, 225]


@pytest.mark.shared_data
def test_bop_masks_have_the_published_areas_on_lm_o(tmp_path):
    source = Path(os.environ["NEARFAR_TEST_DATA"]) / "cameras/bop-lmo"
    python(EXAMPLES / "bop_masks.py", source, "test/000002", tmp_path / "out")
    ours, theirs = (
        json.loads((at / "scene_gt_info.json").read_text())
        for at in (tmp_path / "out", source / "test/000002")
    )

    def errors(key, images):
        pairs = [pair for image in images for pair in zip(ours[image], theirs[image], strict=True)]
        return [abs(own[key] / published[key] - 1) for own, published in pairs]

    areas, visible = errors("px_count_all", theirs), errors("px_count_visib", ["3"])
    print(f"{len(areas)} masks: median {np.median(areas):.3%}; visible: worst {max(visible):.3%}")
    assert len(areas) > 1000 and np.median(areas) < 0.002 and max(visible) < 0.01
    shutil.rmtree(tmp_path / "out")


def test_a_dask_worker_is_killed_midway_and_nothing_is_lost(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    example = importlib.import_module("dask_dataset")
    trimesh.Trimesh(SQUARE * [999, 999, 1], SQUARE_FACES).export(tmp_path / "wall.ply")
    cameras = [
        nearfar.Camera.perspective((320, 240)).looking_at((0, 0, -back), (0, 0, 4)) for back in range(200)
    ]
    out = tmp_path / "out"
    with example.local_cluster() as cluster, Client(cluster) as client, ThreadPoolExecutor(1) as thread:
        pids = client.run(os.getpid)
        sockets = [
            socket
            for pid in [os.getpid(), *pids.values()]
            for socket in psutil.Process(pid).net_connections()
        ]
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}

        job = thread.submit(example.render_dataset, client, tmp_path / "wall.ply", cameras, out)
        while not job.done() and len(list(out.glob("*.npy"))) < 15:
            time.sleep(0.002)
        busiest = max(client.processing().items(), key=lambda worker: len(worker[1]))[0]
        os.kill(pids[busiest], signal.SIGKILL)
        assert len(list(out.glob("*.npy"))) < 200
        job.result(300)
    assert [np.load(path).mean() for path in sorted(out.iterdir())] == list(range(4, 204))
