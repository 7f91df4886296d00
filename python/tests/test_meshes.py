import nearfar
import numpy as np
import pytest
import trimesh
from PIL import Image
from support import MIDDLE, SQUARE, SQUARE_FACES, pose


def unlit(source, camera):
    return nearfar.Scene(source).render(camera, "color", style="unlit").color


def layouts(array):
    packed = np.zeros(len(array), [("flag", "u1"), ("row", array.dtype, 3)])
    packed["row"] = array
    strided = np.repeat(array, 2, axis=1)[:, ::2]
    backwards = array[::-1, ::-1].copy()[::-1, ::-1]
    return [array, np.asfortranarray(array), strided, backwards, packed["row"], array.tolist()]


@pytest.mark.parametrize(
    "dtype", ["f8", "f4", "f2", ">f8", "g", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1"]
)
def test_arrays_of_any_type_order_and_stride_are_taken(dtype):
    expected = np.array([[0, 1, 2], [3, 5, 4], [9, 7, 8], [6, 0, 11]])
    for vertices, faces in zip(
        layouts(expected.astype(dtype)), layouts(SQUARE_FACES.astype(dtype)), strict=True
    ):
        mesh = nearfar.Mesh(vertices, faces)
        assert np.array_equal(mesh.vertices, expected) and np.array_equal(mesh.faces, SQUARE_FACES)
        body = nearfar.Scene().add(nearfar.Mesh(SQUARE, SQUARE_FACES))
        body.vertices = vertices
        assert np.array_equal(body.vertices, expected) and body.vertices.dtype == np.float64


def test_a_mesh_keeps_its_own_copy_and_gives_none_that_seems_writable():
    vertices = SQUARE.copy()
    mesh = nearfar.Mesh(vertices, SQUARE_FACES)
    vertices += 1
    assert np.array_equal(mesh.vertices, SQUARE)
    with pytest.raises(ValueError, match="read-only"):
        nearfar.Scene().add(mesh).pose[0, 3] = 1


@pytest.mark.parametrize(
    "colors", [[[255, 51, 0]] * 4, np.tile([1, 0.2, 0, 1], (4, 1)), (255, 51, 0), "#ff3300"]
)
def test_colours_are_srgb_as_integers_or_floats(camera, colors):
    assert unlit(nearfar.Mesh(SQUARE, SQUARE_FACES, colors=colors), camera)[MIDDLE].tolist() == [
        255,
        51,
        0,
        255,
    ]


def test_a_cloud_has_holes_and_its_points_have_a_size(camera):
    scene = nearfar.Scene(nearfar.Mesh([[np.nan] * 3, [0, 0, 2]]))
    faces = scene.render(camera, "faces", point_size=3).faces
    assert np.argwhere(faces == 1).tolist() == [[v, u] for v in (28, 29, 30) for u in (40, 41, 42)]


def test_textures_start_at_the_top_left_and_trimeshs_at_the_bottom_left(camera):
    texture = (
        np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], "u1").repeat(8, 0).repeat(8, 1)
    )
    uvs = (SQUARE[:, :2] + 1) / 2
    visual = trimesh.visual.TextureVisuals(uv=uvs * [1, -1] + [0, 1], image=Image.fromarray(texture))
    for source in (
        nearfar.Mesh(SQUARE, SQUARE_FACES, uvs=uvs, texture=texture),
        nearfar.Mesh(SQUARE, SQUARE_FACES, uvs=uvs, texture=Image.fromarray(texture).quantize(4)),
        trimesh.Trimesh(SQUARE, SQUARE_FACES, visual=visual, process=False),
    ):
        assert np.array_equal(unlit(source, camera)[20:38:17, 32:51:18, :3], texture[::8, ::8])


def test_trimeshs_face_colours_clouds_and_scenes_are_taken(camera):
    halves = trimesh.Trimesh(SQUARE, SQUARE_FACES, face_colors=[[255, 0, 0], [0, 0, 255]], process=False)
    assert unlit(halves, camera)[[37, 20], [32, 50], :3].tolist() == [[255, 0, 0], [0, 0, 255]]
    assert np.array_equal(nearfar.Scene().add(halves).vertices, SQUARE)

    cloud = trimesh.PointCloud([[0, 0, 2]], colors=[[0, 255, 0, 255]])
    assert unlit(cloud, camera)[MIDDLE].tolist() == [0, 255, 0, 255]
    both = trimesh.Scene()
    both.add_geometry(halves, transform=pose((0, 0, 1), 0, (0, 0, 1)))
    both.add_geometry(trimesh.PointCloud([[0, 0, 2]]))
    frame = nearfar.Scene(both).render(camera, "depth", "parts")
    assert frame.depth[[29, 35], 41].tolist() == [2, 5] and set(frame.parts[[29, 35], 41]) == {1, 2}
