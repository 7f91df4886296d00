import copy
import pickle
from pathlib import Path

import nearfar.pyrender as pyrender
import numpy as np
import pytest
import trimesh
from nearfar.pyrender.constants import RenderFlags
from pyrender_scripts import SCRIPTS, at, difference, draw, stage


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_draws_what_it_does_in_pyrender(name):
    theirs = np.load(Path(__file__).with_name("references") / f"{name}.npz")
    color, depth = SCRIPTS[name](pyrender)
    assert (color.shape, color.dtype, depth.dtype) == (theirs["color"].shape, np.uint8, np.float32)
    color_error, depth_error, mask_error = difference((color, depth), (theirs["color"], theirs["depth"]))
    # pyrender takes depth from a sample beside the pixel's centre, and lines are all outline.
    most_color, most_mask = {"wireframe": (15, 0.5), "points": (3, 0.1)}.get(name, (3, 0.06))
    assert color_error < most_color and depth_error < 0.005 and mask_error < most_mask


def test_one_renderer_follows_changes_to_its_size_and_its_scene():
    mesh = pyrender.Mesh.from_trimesh(trimesh.creation.box())
    scene, renderer = stage(pyrender, mesh), pyrender.OffscreenRenderer(128, 96)
    assert renderer.render(scene, RenderFlags.DEPTH_ONLY)[45, 66] == 3.5
    (node,) = scene.get_nodes(obj=mesh)
    node.matrix = at(0, 0, 1)
    mesh.primitives[0].material.baseColorFactor = [255, 0, 51]
    renderer.viewport_width = 100
    for same in scene, copy.deepcopy(scene), pickle.loads(pickle.dumps(scene)):
        color, depth = renderer.render(same, RenderFlags.FLAT)
        assert (depth.shape, depth[45, 66], color[45, 66].tolist()) == ((96, 100), 2.5, [255, 0, 51])
    np.testing.assert_array_equal(scene.bounds, [[-0.5, -0.5, 0.5], [0.5, 0.5, 1.5]])
    mesh.is_visible = False
    assert not renderer.render(scene)[1].any()
    scene.clear()
    with pytest.raises(ValueError, match="no camera"):
        renderer.render(scene)


@pytest.mark.parametrize("angle", [0.4, 3.0, np.pi])
def test_a_node_takes_its_matrix_apart(angle):
    node = pyrender.Node(matrix=at(1, 2, 3, angle, (2, -1, 2)) @ np.diag([2, 3, 4, 1]))
    np.testing.assert_allclose(
        node.rotation, [*np.sin(angle / 2) * np.array([2, -1, 2]) / 3, np.cos(angle / 2)], atol=1e-9
    )
    np.testing.assert_allclose([node.scale, node.translation], [[2, 3, 4], [1, 2, 3]])


def test_what_is_not_supported_is_named():
    bumpy = pyrender.MetallicRoughnessMaterial(normalTexture=np.zeros((2, 2, 3)))
    scene = stage(pyrender, pyrender.Mesh.from_trimesh(trimesh.creation.box(), material=bumpy))
    with pytest.warns(UserWarning) as told:
        assert draw(pyrender, scene, RenderFlags.SHADOWS_DIRECTIONAL)[1].any()
    assert "SHADOWS_DIRECTIONAL" in str(told[0].message) and "normalTexture" in str(told[1].message)
    with pytest.raises(AttributeError, match="does not support Renderer"):
        pyrender.Renderer(8, 8)
    with pytest.raises(NotImplementedError, match="run_in_thread"):
        pyrender.Viewer(scene, run_in_thread=True)
    scene.main_camera_node.camera.get_projection_matrix = lambda width, height: np.ones((4, 4))
    with pytest.raises(ValueError, match="neither glFrustum's nor glOrtho's"):
        draw(pyrender, scene)
