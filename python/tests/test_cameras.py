import json
import pickle
import warnings

import nearfar
import numpy as np
import pytest
from support import MIDDLE, SIZE, K, command, pose

EXTRINSICS = pose((1, -2, 0.5), 0.3, (0.1, -0.2, 3))
POINTS = np.random.default_rng(2).uniform(-1, 1, (2, 5, 3))
IN_CAMERA = POINTS @ EXTRINSICS[:3, :3].T + EXTRINSICS[:3, 3]
ON_PLANE = IN_CAMERA[..., :2] / IN_CAMERA[..., 2:]


def through_k(on_plane):
    return np.concatenate([on_plane * K.diagonal()[:2] + K[:2, 2], IN_CAMERA[..., 2:]], axis=-1)


def test_every_way_to_give_one_camera_projects_alike():
    world_from_camera, flip = np.linalg.inv(EXTRINSICS), np.diag([1, -1, -1, 1])
    half = [[0, 0, 0.5], [0, 0, 0.5], [0, 0, 0]]
    for camera in (
        nearfar.Camera(K, SIZE, world_to_camera=EXTRINSICS[:3]),
        nearfar.Camera(K + half, SIZE, camera_to_world=world_from_camera, pixel_center=0.5, distortion=[]),
        nearfar.Camera(K, SIZE, camera_to_world=world_from_camera @ flip, axes="opengl"),
        nearfar.Camera(K, SIZE).with_pose(world_to_camera=flip @ EXTRINSICS, axes="opengl"),
        nearfar.Camera.from_matrix(K @ EXTRINSICS[:3], SIZE),
    ):
        np.testing.assert_allclose(camera.project(POINTS), through_k(ON_PLANE), atol=1e-9)
        np.testing.assert_allclose(camera.K, K, atol=1e-9)
        np.testing.assert_allclose(camera.camera_to_world, world_from_camera, atol=1e-9)
        assert camera.size == SIZE


def test_lenses_distort_as_opencvs_formulas_say():
    radius = np.linalg.norm(ON_PLANE, axis=-1, keepdims=True)
    radial = nearfar.Camera(K, SIZE, distortion=[[-0.1, 0, 0, 0, 0]], world_to_camera=EXTRINSICS)
    np.testing.assert_allclose(radial.project(POINTS), through_k(ON_PLANE * (1 - 0.1 * radius**2)))
    fisheye = nearfar.Camera(K, SIZE, fisheye=np.zeros((4, 1)), world_to_camera=EXTRINSICS)
    np.testing.assert_allclose(fisheye.project(POINTS), through_k(ON_PLANE * np.arctan(radius) / radius))
    np.testing.assert_array_equal(nearfar.Camera(K, SIZE).project([0, 0, -2]), [np.nan, np.nan, -2])


def test_other_lenses_frame_the_scene_until_they_are_placed(square):
    def placed(camera):
        assert camera.camera_to_world is None and nearfar.Scene(square).render(camera, "mask").mask.any()
        return camera.looking_at((0, 0, 0), (0, 0, -1)).project([1, 1, -2])[:2]

    assert placed(nearfar.Camera.perspective((40, 20), 90)) == pytest.approx([24.5, 4.5])
    assert placed(nearfar.Camera.orthographic((40, 20), 4)) == pytest.approx([24.5, 4.5])
    longitude, latitude = np.degrees([np.arctan(1 / 2), np.arctan(1 / np.sqrt(5))])
    assert placed(nearfar.Camera.equirectangular((360, 180))) == pytest.approx(
        [179.5 + longitude, 89.5 - latitude]
    )


def test_planes_clip_and_give_each_apis_matrix(camera, square):
    lens = nearfar.Camera.perspective((8, 8), 90).with_planes(1, 9)
    opengl = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1.25, -2.25], [0, 0, -1, 0]]
    vulkan = [[1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1.125, -1.125], [0, 0, -1, 0]]
    np.testing.assert_allclose(lens.matrix(), opengl)
    np.testing.assert_allclose(lens.matrix("vulkan"), vulkan)
    np.testing.assert_allclose(nearfar.Camera.from_matrix(vulkan, (8, 8), api="vulkan").matrix(), opengl)
    scene = nearfar.Scene(square)
    scene.add(square, pose((0, 0, 1), 0, (0, 0, 2)))
    assert scene.render(nearfar.Camera(K, SIZE, near=5)).depth[MIDDLE] == 6


def test_files_reports_and_adapters_are_the_commands(tmp_path):
    command("render --orbit 3 --size 80x60 --intrinsics 71,69,41.3,28.6 --save-cameras t.json", tmp_path)
    cameras = nearfar.read_cameras(tmp_path / "t.json")
    listed = json.loads(command("info t.json --json", tmp_path))["cameras"]
    assert [camera.name for camera in cameras] == ["0000", "0001", "0002"]
    np.testing.assert_allclose(cameras[2].camera_to_world, listed[2]["camera_to_world"])

    assert nearfar.read_cameras(tmp_path / "t.json", size=(160, 120))[0].K[0, 0] == pytest.approx(142)

    text = "1,0,0,0;0,1,0,0;0,0,-1.25,-2.25;0,0,-1,0"
    assert f"{nearfar.explain(text)}\n" == command(f"explain {text}")
    assert nearfar.explain(text).to_dict() == json.loads(command(f"explain {text} --json"))
    assert "near 1, far 9" in str(
        nearfar.explain(np.fromstring(text.replace(";", ","), "f4", sep=",").reshape(4, 4))
    )
    assert nearfar.adapters() == json.loads(command("info --json"))["adapters"] != []


def test_unproject_undoes_project_and_takes_a_whole_depth_image(camera, square):
    lens = nearfar.Camera(K, SIZE, distortion=[-0.1, 0.02, 0.001, 0], world_to_camera=EXTRINSICS)
    seen = lens.project(POINTS)
    np.testing.assert_allclose(lens.unproject(seen[..., :2], seen[..., 2]), POINTS, atol=1e-9)
    frame = nearfar.Scene(square).render(camera, "depth", "xyz")
    pixels = np.stack(np.meshgrid(*map(np.arange, SIZE)), axis=-1)
    np.testing.assert_allclose(
        camera.unproject(pixels, frame.depth)[frame.depth > 0], frame.xyz[frame.depth > 0]
    )
    assert np.isnan(camera.unproject([3, 4], -1)).all()
    with pytest.raises(ValueError, match=r"not \(2, 5, 3\) and \(\)"):
        camera.unproject(POINTS, 1)


def test_written_cameras_read_back_and_a_loss_is_refused(tmp_path):
    lens = nearfar.Camera(
        [[500, 0, 323], [0, 480, 236], [0, 0, 1]], (640, 480), distortion=[-0.2, 0.05, 0, 0]
    )
    cameras = [lens.looking_at((x, 2, 5), (0, 0, 0)) for x in (1, 3)]
    report = nearfar.write_cameras(cameras, tmp_path / "sparse", "colmap")
    assert report.to_dict()["cameras"] == 2 and "Wrote 2 cameras" in str(report)
    again = nearfar.read_cameras(tmp_path / "sparse")
    assert [camera.name for camera in again] == ["0000", "0001"]
    np.testing.assert_allclose(again[1].project([0.3, 0.2, 1]), cameras[1].project([0.3, 0.2, 1]), atol=1e-9)

    with pytest.raises(nearfar.Error, match="distortion.*`lossy`"):
        nearfar.write_cameras(cameras, tmp_path / "a.gltf", "gltf")
    assert not (tmp_path / "a.gltf").exists()
    lost = nearfar.write_cameras(cameras, tmp_path / "a.gltf", "gltf", lossy=True).to_dict()["lost"]
    assert lost == ["distortion", "principal point"]
    with pytest.raises(ValueError, match="colmap-binary"):
        nearfar.write_cameras(cameras, tmp_path / "a", "fbx")


@pytest.mark.parametrize(
    "model",
    [
        {"distortion": [-0.2, 0.05, 0.001, 0.002]},
        {"fisheye": [0.1, 0, 0, 0]},
        {"double_sphere": [-0.2, 0.58]},
        {"eucm": [0.6, 1.1]},
        {"mei": 0.9, "distortion": [-0.05, 0.01, 0.002, -0.003]},
    ],
)
def test_a_camera_gives_back_what_it_was_made_from(model):
    made = nearfar.Camera(K, SIZE, world_to_camera=EXTRINSICS, near=0.5, **model)
    camera = pickle.loads(pickle.dumps(made))
    for name in ("distortion", "fisheye", "double_sphere", "eucm", "mei"):
        assert np.array_equal(getattr(camera, name), model.get(name))
    assert (camera.near, camera.far) == (0.5, None)
    np.testing.assert_allclose(camera.world_to_camera, EXTRINSICS, atol=1e-12)
    pixels = camera.project(POINTS)
    np.testing.assert_allclose(camera.unproject(pixels[..., :2], pixels[..., 2]), POINTS, atol=1e-8)


def test_a_crop_shifts_the_pixels_and_a_resize_keeps_the_corners():
    camera = nearfar.Camera(K, SIZE, world_to_camera=EXTRINSICS, distortion=[-0.2, 0.05, 0, 0])
    pixels = camera.project(POINTS)[..., :2]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        crop = camera.cropped(60, -3, 10, 8)
        nearfar.Camera(crop.K, crop.size)
    assert crop.size == (10, 8)
    np.testing.assert_allclose(crop.project(POINTS)[..., :2], pixels - (60, -3))
    larger = camera.resized((2 * SIZE[0], 3 * SIZE[1]))
    np.testing.assert_allclose(larger.project(POINTS)[..., :2], (pixels + 0.5) * (2, 3) - 0.5)


def test_a_loop_over_cameras_warns_once():
    with pytest.warns(UserWarning, match="principal point") as told:
        _ = [nearfar.Camera([[900, 0, 640 + step], [0, 900, 480], [0, 0, 1]], SIZE) for step in range(5)]
    assert len(told) == 1


def test_a_trajectory_of_the_body_is_read_for_one_lens_and_never_replaced(tmp_path):
    poses, rig = tmp_path / "poses.txt", "tests/fixtures/robots/orbslam-inertial.yaml"
    poses.write_text("0.5 0 0 0 0 0 0 1\n1.5 1 0 0 0 0 0 1\n")
    with pytest.raises(ValueError, match="pose_frame"):
        nearfar.read_cameras(rig, poses=poses, lens="Camera1")
    cameras = nearfar.read_cameras(rig, poses=poses, lens="Camera1", pose_frame="body")
    assert [camera.name for camera in cameras] == ["0.5", "1.5"]
    np.testing.assert_allclose(cameras[0].project([1, 0, 5])[:2], [362.8, 157.7], atol=0.1)
    with pytest.raises(ValueError, match="input"):
        nearfar.write_cameras(cameras, poses, "tum", overwrite=True)
