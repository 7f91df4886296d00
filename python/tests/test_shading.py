import pickle

import nearfar
import numpy as np
import pytest
import trimesh
from PIL import Image
from support import MIDDLE, SQUARE, SQUARE_FACES, pose

EVEN_SKY = np.full((2, 4, 3), 0.5)


def linear(color):
    share = color[..., :3] / 255
    return np.where(share < 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)


def with_material(mesh, uv=None, **material):
    own = trimesh.visual.material.PBRMaterial(**{"baseColorFactor": [255] * 4, **material})
    mesh.visual = trimesh.visual.TextureVisuals(uv=uv, material=own)
    return mesh


def through_file(mesh, tmp_path):
    mesh.export(tmp_path / "a.glb")
    return tmp_path / "a.glb"


def shrunk(mask, reach):
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(mask, reach), (2 * reach + 1,) * 2)
    return windows.all(axis=(2, 3))


@pytest.mark.parametrize("metallic", [0.0, 0.5, 1.0])
@pytest.mark.parametrize("roughness", [0.0, 0.25, 0.6, 1.0])
def test_a_white_sphere_vanishes_under_an_even_sky(metallic, roughness):
    ball = with_material(trimesh.creation.icosphere(4), metallicFactor=metallic, roughnessFactor=roughness)
    scene = nearfar.Scene(ball)
    scene.environment = EVEN_SKY
    camera = nearfar.Camera.perspective((90, 70))
    frame = scene.render(camera, "color", "mask", tone_map="none", background="environment")
    assert frame.mask.sum() > 1000
    np.testing.assert_allclose(linear(frame.color), 0.5, rtol=0.03)


@pytest.mark.parametrize(("stops", "expected"), [(0, 0.46), (1, 0.8691), (3, 0.9833)])
def test_neutral_tones_are_khronoss(camera, stops, expected):
    # For a grey x above 0.8, the specification gives 1 - 0.24² / (x - 0.04 - 0.52).
    scene = nearfar.Scene(nearfar.Mesh(SQUARE, SQUARE_FACES, colors="white"))
    scene.environment = EVEN_SKY
    color = scene.render(camera, exposure=stops, background="environment").color
    np.testing.assert_allclose(linear(color[[0, MIDDLE[0]], [0, MIDDLE[1]]]), expected, atol=0.008)


@pytest.mark.parametrize("source", [lambda mesh, _: mesh, through_file])
def test_maps_set_metal_and_occlusion_where_they_say(camera, source, tmp_path):
    def halves(left, right):
        return Image.fromarray(np.array([[left] * 8 + [right] * 8], "u1"))

    def seen(**material):
        uv = SQUARE[:, :2] / 2 + 0.5
        square = with_material(trimesh.Trimesh(SQUARE, SQUARE_FACES), uv, roughnessFactor=0.2, **material)
        scene = nearfar.Scene(source(square, tmp_path))
        scene.environment = EVEN_SKY
        color = scene.render(camera, tone_map="none").color
        assert (pickle.loads(pickle.dumps(scene)).render(camera, tone_map="none").color == color).all()
        return linear(color)[29, [32, 50], 0]

    # A black metal reflects nothing when it is seen square on, and any other black surface reflects 4%.
    black = {"baseColorFactor": [0, 0, 0, 255], "metallicFactor": 1.0}
    metal_on_left = halves([0, 255, 255], [0, 255, 0])
    np.testing.assert_allclose(seen(**black, metallicRoughnessTexture=metal_on_left), [0, 0.02], atol=0.002)
    dim_on_right = halves([255] * 3, [51, 255, 255])
    np.testing.assert_allclose(seen(metallicFactor=0.0, occlusionTexture=dim_on_right), [0.5, 0.1], atol=0.01)


@pytest.mark.parametrize(
    "light",
    [
        nearfar.DirectionalLight((1, -1.2, -0.4), intensity=3),
        nearfar.DirectionalLight((1, -0.2, 0.3), intensity=9),
        nearfar.SpotLight((-5, 7, 3), (5, -7, -3), outer_cone_angle=1.2, intensity=400),
    ],
)
@pytest.mark.parametrize(
    ("lens", "floor_size"),
    [({}, 6), ({}, 300), ({"distortion": [-0.2, 0, 0, 0]}, 6), ({"fisheye": [0] * 4}, 6)],
)
def test_shadows_fall_where_a_ray_to_the_light_is_stopped(light, lens, floor_size):
    floor = nearfar.Mesh(SQUARE[:, [0, 2, 1]] * [floor_size, 0, floor_size], SQUARE_FACES)
    scene = nearfar.Scene(floor)
    scene.add(trimesh.creation.box(), pose((0, 1, 0), 0.5, (1.5, 0.5, 1)))
    scene.add(trimesh.creation.torus(1.2, 0.3), pose((1, 0, 0), 1.0, (-1, 1.4, 0)))
    scene.lights = [light]
    K = [[400, 0, 205], [0, 400, 147], [0, 0, 1]]
    camera = nearfar.Camera(K, (400, 300), **lens).looking_at((2, 5, 7), (0, 0.5, 0))
    frame = scene.render(camera, "color", "xyz", "mask")
    is_spot = isinstance(light, nearfar.SpotLight)
    to_light = np.subtract(light.position, frame.xyz) if is_spot else np.negative(light.direction)
    is_hidden = scene.cast(frame.xyz, to_light, "mask").mask

    plain, shadowed = linear(frame.color)[..., 0], linear(scene.render(camera, shadows=True).color)[..., 0]
    is_lit = frame.mask & (plain > 0.03)
    in_shadow, in_light = shrunk(is_hidden & is_lit, 2), shrunk(~is_hidden & is_lit, 2)
    assert in_shadow.sum() > 1000 and in_light.sum() > 20_000
    assert (shadowed < 0.1 * plain)[in_shadow].mean() > 0.99
    assert (shadowed > 0.9 * plain)[in_light].mean() > 0.995


def sunny_sky():
    """Returns a dark sky with one bright texel, the direction of that, and its irradiance."""
    sky, polar, longitude = np.zeros((256, 512, 3)), np.pi * 64.5 / 256, 2 * np.pi * (300.5 / 512 - 0.5)
    sky[64, 300] = 14_000
    direction = [np.sin(polar) * np.cos(longitude), np.cos(polar), np.sin(polar) * np.sin(longitude)]
    return sky, np.array(direction), 14_000 * np.sin(polar) * (np.pi / 256) ** 2


def test_a_small_sun_lights_a_matte_sphere_by_lamberts_law():
    scene = nearfar.Scene(
        with_material(trimesh.creation.icosphere(4), metallicFactor=0.0, roughnessFactor=1.0)
    )
    scene.environment, to_sun, irradiance = sunny_sky()
    camera = nearfar.Camera.perspective((90, 70)).looking_at((2, 1, 1), (0, 0, 0))
    frame = scene.render(camera, "color", "xyz", "mask", tone_map="none")
    expected = np.maximum(frame.xyz @ to_sun, 0) * irradiance / np.pi
    assert np.abs(linear(frame.color)[..., 0] - expected)[shrunk(frame.mask, 2)].max() < 0.025


def test_a_suns_shadow_stays_beside_an_ambient_light():
    scene = nearfar.Scene(nearfar.Mesh(SQUARE[:, [0, 2, 1]] * [6, 0, 6], SQUARE_FACES))
    scene.environment, to_sun, _ = sunny_sky()
    scene.add(trimesh.creation.box(), pose((0, 1, 0), 0, 3 * to_sun))
    scene.lights = [nearfar.AmbientLight(intensity=0.01)]
    camera = nearfar.Camera.perspective((33, 25)).looking_at((-3, 5, 0), (0, 0, 0))
    plain, shadowed = (linear(scene.render(camera, shadows=own).color)[12, 16, 0] for own in (False, True))
    assert shadowed < 0.25 * plain


def test_nested_translucent_shells_blend_in_one_order_all_over():
    scene = nearfar.Scene()
    scene.add(trimesh.creation.icosphere(3), color=(0.0, 0.0, 1.0, 0.5))
    scene.add(trimesh.creation.uv_sphere(0.98, count=[20, 20]), color=(1.0, 0.0, 0.0, 0.5))
    color = scene.render(nearfar.Camera.perspective((200, 150)), style="unlit", background="black").color
    inside = shrunk(color[..., 0] > 50, 3)
    # From the front, the layers are blue, red, red and blue.
    is_right = np.abs(linear(color) - [1 / 4 + 1 / 8, 0, 1 / 2 + 1 / 16]).max(axis=2) < 0.02
    assert inside.sum() > 3000 and is_right[inside].mean() > 0.995


def test_an_environment_that_is_not_one_is_refused_and_the_last_is_kept():
    scene = nearfar.Scene()
    scene.environment = "studio"
    for bad, error in [
        (np.zeros((4, 8, 3), "u1"), TypeError),
        (np.zeros((4, 8)), ValueError),
        (EVEN_SKY * np.nan, ValueError),
        ("missing.hdr", FileNotFoundError),
    ]:
        with pytest.raises(error):
            scene.environment = bad
    assert scene.environment == "studio"
