import os
import pickle

import nearfar
import numpy as np
import pytest
from support import MIDDLE, SIZE, SQUARE, SQUARE_FACES, K, pose, python, ray_cast, rays


def square_scene():
    return nearfar.Scene(nearfar.Mesh(SQUARE, SQUARE_FACES))


def test_a_cast_gives_each_output_in_the_world():
    scene = square_scene()
    scene.objects[0].pose = pose([0, 1, 0], np.pi / 2, [1, 0, 0])
    outputs = "range", "mask", "xyz", "normal", "ids", "parts", "faces", "barycentric"
    hits = scene.cast([0, 0.5, 0.25], [[7, 0, 0], [-1, 0, 0]], *outputs)
    assert hits.range.tolist() == [5, 0] and hits.mask.tolist() == [True, False]
    assert (hits.ids.tolist(), hits.parts.tolist(), hits.faces.tolist()) == ([1, 0], [1, 0], [0, -1])
    np.testing.assert_allclose(hits.xyz, [[5, 0.5, 0.25], [np.nan] * 3])
    np.testing.assert_allclose(hits.normal, [[-1, 0, 0], [0, 0, 0]], atol=1e-7)
    np.testing.assert_allclose(hits.barycentric[0], [0.25, 0.375, 0.375])
    assert pickle.loads(pickle.dumps(hits)).range[0] == 5


@pytest.mark.parametrize(
    ("origins", "directions", "shape"),
    [((3,), (3,), ()), ((4, 1, 3), (5, 3), (4, 5)), ((0, 3), (3,), (0,)), ((1, 1, 3), (1, 3), (1, 1))],
)
def test_origins_and_directions_broadcast(origins, directions, shape):
    hits = square_scene().cast(np.zeros(origins, int), np.broadcast_to([0, 0, 2], directions), "range", "xyz")
    assert hits.range.shape == shape and hits.xyz.shape == (*shape, 3) and (hits.range == 4).all()
    assert "Frame" in repr(hits)


def test_a_cast_that_cannot_be_made_says_why():
    with pytest.raises(ValueError, match=r"must broadcast.*\(2, 3\) and \(4, 3\)"):
        square_scene().cast(np.zeros((2, 3)), np.ones((4, 3)))
    with pytest.raises(ValueError, match="depth needs a camera"):
        square_scene().cast([0, 0, 0], [0, 0, 1], "depth")
    assert not nearfar.Scene().cast([0, 0, 0], [0, 0, 1], "mask").mask


def test_a_cast_follows_the_scene_as_it_changes_and_passes_through_clouds():
    scene = square_scene()
    square = scene.objects[0]
    scene.add(nearfar.Mesh([[0, 0, 1]]))
    ranges = [scene.cast([0, 0, 0], [0, 0, 1]).range]
    for name, value in ("vertices", SQUARE * 2), ("pose", pose([1, 0, 0], 0, [0, 0, 1])), ("visible", False):
        setattr(square, name, value)
        ranges.append(scene.cast([0, 0, 0], [0, 0, 1]).range)
    assert ranges == [4, 8, 9, 0]


def test_a_cameras_rays_are_those_of_its_k_and_give_its_picture(ball):
    placed = pose([1, 2, 3], 0.2, [0.1, -0.2, -4])
    origins, directions = nearfar.Camera(K, SIZE, camera_to_world=placed).rays()
    expected = rays() @ placed[:3, :3].T
    np.testing.assert_allclose(
        directions, expected / np.linalg.norm(expected, axis=-1)[..., None], atol=1e-14
    )
    assert origins.shape == (60, 80, 3) and (origins == placed[:3, 3]).all()

    folding = nearfar.Camera(K, SIZE, distortion=[-0.6, 0, 0, 0], camera_to_world=placed)
    scene = nearfar.Scene(ball)
    with pytest.warns(UserWarning, match="folds back"):
        frame = scene.render(folding, "range", "faces")
    hits = scene.cast(*folding.rays(), "range", "faces")
    assert np.isnan(folding.rays()[1][0, 0]).all() and frame.range[MIDDLE] > 0
    np.testing.assert_array_equal(hits.faces, frame.faces)
    np.testing.assert_allclose(hits.range, frame.range, rtol=2e-7)


def test_a_point_is_visible_unless_it_is_hidden_or_out_of_the_picture():
    points = [[[0, 0, 1], [0, 0, 4], [0, 0, 5]], [[2, 0, 5], [9, 0, 5], [np.nan, 0, 5]]]
    seen = square_scene().visible(nearfar.Camera(K, SIZE), points)
    assert seen.tolist() == [[True, True, False], [True, False, False]]
    assert square_scene().visible(nearfar.Camera(K, SIZE, near=4.5), [0, 0, 5])


def test_interpolated_vertices_are_the_surface_even_in_map_coordinates():
    far_away = np.array([4.5e5, -5.4e6, 300])
    slope = SQUARE + [[0, 0, 0], [0, 0, 1], [0, 0, 2], [0, 0, 1]]
    scene = nearfar.Scene()
    behind, front = (
        scene.add(nearfar.Mesh(own + far_away, SQUARE_FACES)) for own in (SQUARE * [9, 9, 3], slope)
    )
    camera = nearfar.Camera(K, SIZE, camera_to_world=pose([1, 0, 0], 0, far_away))
    frame = scene.render(camera, "ids", "faces", "barycentric")
    depth = ray_cast(slope, SQUARE_FACES)
    expected = np.where(depth[..., None] > 0, rays() * depth[..., None] + far_away, 0)
    np.testing.assert_allclose(frame.interpolate(front, front.vertices), expected, rtol=0, atol=1e-6)
    np.testing.assert_allclose(frame.interpolate(behind, [7] * 4), 7 * (depth == 0))
    with pytest.raises(ValueError, match="4 vertices, but values were given for 3"):
        frame.interpolate(front, np.eye(3))
    with pytest.raises(nearfar.Error, match='"ids", "faces", "barycentric"'):
        scene.render(camera, "ids").interpolate(front, front.vertices)


def test_a_frame_knows_its_scene_and_the_call_that_made_it():
    scene = square_scene()
    hits = scene.cast([0, 0, 0], [0, 0, 1], "ids", "faces", "barycentric")
    with pytest.raises(ValueError, match="another scene"):
        hits.interpolate(square_scene().objects[0], SQUARE)
    with pytest.raises(nearfar.Error, match=r"scene.cast\(origins, directions"):
        _ = hits.xyz
    assert pickle.loads(pickle.dumps(hits)).interpolate(scene.objects[0], SQUARE).tolist() == [0, 0, 4]


@pytest.mark.parametrize("distance", [3, 1e5])
def test_a_ray_leaves_the_surface_that_it_starts_on_at_any_angle(distance):
    turned = pose([1, 2, 3], 0.7, [0, 0, 0])
    scene = nearfar.Scene()
    scene.add(nearfar.Mesh(SQUARE, SQUARE_FACES), turned)
    random = np.random.default_rng(1)
    targets = (random.uniform(-1, 1, (2000, 3)) * [1, 1, 0] + [0, 0, 4]) @ turned[:3, :3].T
    eye = distance * np.array([0.1, 0.2, -1])
    hits = scene.cast(eye, targets - eye, "xyz", "mask")
    grazing = (random.normal(size=(2000, 3)) * [1, 1, 1e-6]) @ turned[:3, :3].T
    assert hits.mask.all() and not scene.cast(hits.xyz, grazing, "mask").mask.any()
    on_it = nearfar.Camera(K, SIZE).looking_at(hits.xyz[0], eye, (1, 0, 0))
    assert scene.visible(on_it, eye)


def test_measurements_need_no_adapter(monkeypatch):
    monkeypatch.setitem(os.environ, "WGPU_ADAPTER_NAME", "no such adapter")
    script = """
import nearfar
scene = nearfar.Scene(nearfar.Mesh([[-9, -9, 4], [9, -9, 4], [0, 9, 4]], [[0, 1, 2]]))
camera = nearfar.Camera([[70, 0, 40], [0, 70, 30], [0, 0, 1]], (80, 60))
print(scene.render(camera, "depth").depth[30, 40], scene.cast([0, 0, 1], [0, 0, 1]).range, flush=True)
scene.render(camera, "color")
"""
    done = python("-c", script, check=False)
    assert done.stdout.split() == ["4.0", "3.0"] and "no graphics adapter" in done.stderr
