"""Scripts in the manner of pyrender's users. Each is given the module, and returns colour and depth.

`scripts/bench --python` runs them with both, side by side. With `--save`, it stores pyrender's own pictures
in `references`, for the tests.
"""

import numpy as np
import trimesh
from PIL import Image

WIDTH, HEIGHT = 128, 96
SCRIPTS = {}


def script(function):
    SCRIPTS[function.__name__] = function
    return function


def at(x, y, z, turn=0.0, axis=(0, 1, 0)):
    return trimesh.transformations.translation_matrix([x, y, z]) @ trimesh.transformations.rotation_matrix(
        turn, axis
    )


def body():
    ball = trimesh.creation.icosphere(4)
    return trimesh.Trimesh(ball.vertices * (1 + 0.2 * np.sin(4 * ball.vertices[:, [1, 2, 0]])), ball.faces)


def stage(pyrender, *meshes, **options):
    scene = pyrender.Scene(**{"ambient_light": [0.15, 0.15, 0.2], **options})
    for mesh in meshes:
        scene.add(mesh)
    scene.add(pyrender.IntrinsicsCamera(fx=130, fy=125, cx=66.5, cy=45.25), pose=at(0, 0, 4))
    scene.add(pyrender.DirectionalLight(color=np.ones(3), intensity=3.0), pose=at(0, 0, 0, 0.6, (-1, 1, 0)))
    return scene


def draw(pyrender, scene, flags=0, point_size=1.0, **more):
    renderer = pyrender.OffscreenRenderer(WIDTH, HEIGHT, point_size=point_size)
    result = renderer.render(scene, flags=flags, **more)
    renderer.delete()
    return result


@script
def body_overlay(pyrender):
    material = pyrender.MetallicRoughnessMaterial(
        metallicFactor=0.0, alphaMode="OPAQUE", baseColorFactor=(1.0, 1.0, 0.9, 1.0)
    )
    scene = pyrender.Scene(bg_color=[0.0, 0.0, 0.0, 0.0], ambient_light=(0.3, 0.3, 0.3))
    scene.add(pyrender.Mesh.from_trimesh(body(), material=material), "mesh")
    camera = pyrender.camera.IntrinsicsCamera(fx=5000.0, fy=5000.0, cx=60, cy=50, zfar=1e12)
    scene.add_node(pyrender.Node(camera=camera, matrix=at(0.1, -0.2, 150)))
    for turn in -0.7, 0.2, 0.9:
        light = pyrender.DirectionalLight(color=np.ones(3), intensity=0.7)
        scene.add_node(pyrender.Node(light=light, matrix=at(0, 0, 0, turn, (1, turn, 0))))
    return draw(pyrender, scene, pyrender.RenderFlags.RGBA)


@script
def weak_perspective(pyrender):
    class WeakPerspective(pyrender.Camera):
        def __init__(self, znear=pyrender.camera.DEFAULT_Z_NEAR):
            super().__init__(znear=znear, zfar=1000.0, name=None)

        def get_projection_matrix(self, width=None, height=None):
            return np.array([[0.8, 0, 0, 0.1], [0, 1.1, 0, -0.05], [0, 0, -1, 0], [0, 0, 0, 1]])

    scene = pyrender.Scene(bg_color=[0.0, 0.0, 0.0, 0.0], ambient_light=(0.3, 0.3, 0.3))
    scene.add(pyrender.Mesh.from_trimesh(body().apply_scale(0.6)), pose=at(0, 0, -0.3))
    scene.add(WeakPerspective(), pose=np.eye(4))
    for place in (0, -1, 1), (0, 1, 1), (1, 1, 2):
        scene.add(pyrender.PointLight(color=[1.0, 1.0, 1.0], intensity=1), pose=at(*place))
    return draw(pyrender, scene, pyrender.RenderFlags.RGBA)


@script
def spot_light_and_tree(pyrender):
    scene = pyrender.Scene()
    metal = pyrender.MetallicRoughnessMaterial(
        baseColorFactor=[230, 150, 60, 255],
        metallicFactor=0.7,
        roughnessFactor=0.4,
        emissiveFactor=[0.0, 0.1, 0.3],
    )
    arm = pyrender.Node(name="arm", rotation=[0, 0, 0.6, 0.8], translation=[0.2, 0, 0], scale=[1, 0.7, 1])
    scene.add_node(arm)
    scene.add(pyrender.Mesh.from_trimesh(body(), material=metal), parent_name="arm", pose=at(0.1, 0.2, 0))
    spare = scene.add(pyrender.Mesh.from_trimesh(trimesh.creation.box([9, 9, 1])))
    scene.remove_node(spare)
    eye = scene.add(pyrender.PerspectiveCamera(yfov=np.pi / 4, aspectRatio=1.2))
    scene.set_pose(eye, at(2, 0, 3.5, 0.5))
    light = pyrender.SpotLight(
        color=np.ones(3), intensity=30.0, innerConeAngle=np.pi / 32, outerConeAngle=np.pi / 9
    )
    scene.add(light, parent_node=eye)
    return draw(pyrender, scene)


@script
def vertex_and_face_colours(pyrender):
    left, right = (
        body().apply_translation([-0.9, 0, -0.5]),
        trimesh.creation.icosphere(1).apply_translation([1, 0, 0]),
    )
    left.visual.vertex_colors = (255 * (0.5 + 0.5 * np.sin(2 * left.vertices))).astype(np.uint8)
    right.visual.face_colors = (200 + 50 * right.face_normals).astype(np.uint8)
    meshes = pyrender.Mesh.from_trimesh(left), pyrender.Mesh.from_trimesh(right, smooth=False)
    return draw(pyrender, stage(pyrender, *meshes, bg_color=[30, 60, 90]))


def textured(pyrender):
    mesh, (v, u) = body(), np.mgrid[:64, :64]
    image = Image.fromarray(np.dstack([4 * u, 4 * v, 128 + 100 * np.sin(u / 5)]).astype(np.uint8))
    mesh.visual = trimesh.visual.TextureVisuals(uv=0.5 + 0.35 * mesh.vertices[:, :2], image=image)
    return stage(pyrender, pyrender.Mesh.from_trimesh(mesh))


@script
def texture(pyrender):
    return draw(pyrender, textured(pyrender))


@script
def flat(pyrender):
    return draw(pyrender, textured(pyrender), pyrender.RenderFlags.FLAT)


@script
def blended_copies(pyrender):
    glass = pyrender.MetallicRoughnessMaterial(
        alphaMode="BLEND", baseColorFactor=[0.2, 0.9, 0.4, 0.5], metallicFactor=0.1
    )
    poses = np.stack([at(-0.8, 0, 1.6), at(0.6, 0.2, 1.6)])
    beads = pyrender.Mesh.from_trimesh(trimesh.creation.icosphere(3, 0.45), material=glass, poses=poses)
    hidden = pyrender.Mesh.from_trimesh(trimesh.creation.box([9, 9, 1]), is_visible=False)
    scene = stage(pyrender, pyrender.Mesh.from_trimesh(body()), beads, hidden, bg_color=[1.0, 1.0, 1.0, 0.0])
    return draw(pyrender, scene, pyrender.RenderFlags.RGBA)


def bowl(pyrender):
    mesh = body()
    mesh.update_faces((mesh.triangles_center @ [1, 0, 1]) < 0.3)
    return stage(pyrender, pyrender.Mesh.from_trimesh(mesh))


@script
def culled(pyrender):
    return draw(pyrender, bowl(pyrender))


@script
def not_culled(pyrender):
    return draw(pyrender, bowl(pyrender), pyrender.RenderFlags.SKIP_CULL_FACES)


@script
def mirrored(pyrender):
    scene = stage(pyrender)
    scene.add(pyrender.Mesh.from_trimesh(body()), pose=at(0.3, 0.2, 0, 0.4))
    scene.main_camera_node = scene.add(pyrender.IntrinsicsCamera(130, -125, 60, 40), pose=at(0, 0, 4))
    return draw(pyrender, scene)


@script
def orthographic(pyrender):
    scene = stage(pyrender, pyrender.Mesh.from_trimesh(body()))
    scene.main_camera_node = scene.add(pyrender.OrthographicCamera(xmag=1.0, ymag=1.4), pose=at(0.2, 0, 3))
    return draw(pyrender, scene)


@script
def points(pyrender):
    places = trimesh.creation.icosphere(0).vertices
    cloud = pyrender.Mesh.from_points(places, colors=0.6 + 0.4 * places)
    return draw(pyrender, stage(pyrender, cloud), point_size=11)


@script
def wireframe(pyrender):
    mesh = pyrender.Mesh.from_trimesh(trimesh.creation.icosphere(0, 1.3), wireframe=True)
    return draw(pyrender, stage(pyrender, mesh))


@script
def segmentation(pyrender):
    scene = stage(pyrender, pyrender.Mesh.from_trimesh(trimesh.creation.box([9, 9, 3])))
    nodes = [scene.add(pyrender.Mesh.from_trimesh(body()), pose=at(x, 0, -x)) for x in (-0.6, 0.9)]
    return draw(
        pyrender, scene, pyrender.RenderFlags.SEG, seg_node_map={nodes[0]: 20, nodes[1]: (255, 0, 90)}
    )


def matte(pyrender, mesh, color=(0.8, 0.7, 0.6, 1.0), **more):
    material = pyrender.MetallicRoughnessMaterial(baseColorFactor=color, metallicFactor=0.0, **more)
    return pyrender.Mesh.from_trimesh(mesh, material=material, smooth=len(mesh.faces) > 12)


def unlit_stage(pyrender):
    scene = stage(pyrender)
    scene.remove_node(*scene.light_nodes)
    return scene


@script
def nearest_lights(pyrender):
    scene, random = unlit_stage(pyrender), np.random.default_rng(3)
    for x in -1.0, 1.1:
        scene.add(matte(pyrender, body().apply_scale(0.8)), pose=at(x, 0, 0))
    for kind in [pyrender.DirectionalLight, pyrender.PointLight, pyrender.SpotLight] * 15:
        pose = at(*random.uniform([-4, -1, 2], [4, 1, 3]), random.uniform(-0.5, 0.5))
        scene.add(kind(color=random.uniform(size=3) ** 3, intensity=1.2), pose=pose)
    return draw(pyrender, scene)


@script
def shared_pose(pyrender):
    scene, pose = unlit_stage(pyrender), np.eye(4)
    scene.add(matte(pyrender, body()))
    for place in (-3, 0, 2), (0, 3, 2), (2, -1, 2):
        pose[:3, 3] = place
        scene.add(pyrender.PointLight(intensity=4.0), pose=pose)
    moved, later = scene.add(matte(pyrender, body().apply_scale(0.3))), np.eye(4)
    scene.set_pose(moved, later)
    later[:] = at(-1.2, 0.6, 1, 1.0)
    return draw(pyrender, scene)


@script
def odd_scales(pyrender):
    scene, mesh = stage(pyrender), matte(pyrender, body().apply_scale(0.7), doubleSided=True)
    for x, first, last in (-1.0, [-1.0, 1.2, 0.8], None), (1.0, [0.0, 0.0, 0.0], [1.0, 0.6, 1.0]):
        node = pyrender.Node(mesh=mesh, scale=first, translation=[x, 0, 0])
        node.rotation = [0, 0, 0.6, 0.8]
        node.scale = last or node.scale
        scene.add_node(node)
    scene.add_node(pyrender.Node(mesh=mesh, scale=[0.0, 0.0, 0.0], rotation=[0.6, 0, 0, 0.8]))
    return draw(pyrender, scene)


@script
def sheared_and_mirrored_poses(pyrender):
    scene, mesh = stage(pyrender), matte(pyrender, body().apply_scale(0.7))
    scene.add(mesh, pose=at(-1, 0, 0) @ [[1, 0.8, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    scene.add(mesh, pose=at(1, 0, 0) @ np.diag([1.0, -1, 1, 1]))
    return draw(pyrender, scene)


@script
def bright_vertex_colours(pyrender):
    mesh, material = body(), pyrender.MetallicRoughnessMaterial(baseColorFactor=[0.2] * 3, metallicFactor=0.0)
    colors = 2.5 + 2 * np.sin(2 * mesh.vertices)
    part = pyrender.Primitive(
        mesh.vertices, mesh.vertex_normals, color_0=colors, indices=mesh.faces, material=material
    )
    return draw(pyrender, stage(pyrender, pyrender.Mesh([part])))


def shadowed(pyrender, flags):
    scene = stage(pyrender, matte(pyrender, body().apply_scale(0.6)))
    scene.add(matte(pyrender, trimesh.creation.box([4.4, 3.2, 0.2])), pose=at(0, 0, -1))
    scene.add(pyrender.SpotLight([1.0, 0.5, 0.1], 25.0), pose=at(-2, -0.5, 3, -0.5))
    return draw(pyrender, scene, flags)


@script
def directional_shadows(pyrender):
    return shadowed(pyrender, pyrender.RenderFlags.SHADOWS_DIRECTIONAL)


@script
def both_kinds_of_shadows(pyrender):
    return shadowed(pyrender, pyrender.RenderFlags.SHADOWS_DIRECTIONAL | pyrender.RenderFlags.SHADOWS_SPOT)


def mapped(pyrender, **material):
    mesh = body()
    mesh.visual = trimesh.visual.TextureVisuals(uv=0.5 + 0.35 * mesh.vertices[:, :2])
    material = pyrender.MetallicRoughnessMaterial(**{"metallicFactor": 0.0, **material})
    return draw(pyrender, stage(pyrender, pyrender.Mesh.from_trimesh(mesh, material=material)))


def waves(strength=120):
    v, u = np.mgrid[:64, :64]
    return (128 + strength * np.sin(np.dstack([u / 4, v / 5, (u + v) / 7]))).astype(np.uint8)


@script
def normal_map(pyrender):
    return mapped(pyrender, normalTexture=np.dstack([waves(80)[..., :2], np.full((64, 64), 230)]))


@script
def metallic_roughness_map(pyrender):
    return mapped(pyrender, metallicRoughnessTexture=waves(), metallicFactor=1.0)


@script
def occlusion_map(pyrender):
    return mapped(pyrender, occlusionTexture=Image.fromarray(waves()))


@script
def emissive_map(pyrender):
    return mapped(
        pyrender, emissiveTexture=waves(), emissiveFactor=[0.9, 0.5, 0.7], baseColorFactor=[0.1] * 3
    )


@script
def samplers_and_strips(pyrender):
    sampler = pyrender.Sampler(
        None, pyrender.GLTF.NEAREST, None, pyrender.GLTF.CLAMP_TO_EDGE, pyrender.GLTF.MIRRORED_REPEAT
    )
    texture = pyrender.Texture(sampler=sampler, source=waves()[::16, ::16], source_channels="RGB")
    material = pyrender.MetallicRoughnessMaterial(baseColorTexture=texture)
    corners = np.array([[0, -1, 0], [1.5, -1, 0], [0, 1, 0], [1.5, 1, 0]])
    parts = [
        pyrender.Primitive(own, texcoord_0=own[:, :2] * 0.8, material=material, mode=mode)
        for own, mode in [(corners, 5), (corners[[0, 1, 3, 2]] - [1.6, 0, 0], 6)]
    ]
    return draw(pyrender, stage(pyrender, pyrender.Mesh(parts)), pyrender.RenderFlags.FLAT)


@script
def order_of_transparent_nodes(pyrender):
    scene = stage(pyrender)
    for z, color in (1.5, [1.0, 0, 0, 0.5]), (-1, [0, 1.0, 0, 1]), (0.5, [0, 0, 1.0, 0.5]):
        scene.add(
            matte(pyrender, trimesh.creation.box([2, 1.2, 0.1]), color, alphaMode="BLEND"), pose=at(0, 0, z)
        )
    return draw(pyrender, scene)


@script
def cleared_mesh_nodes(pyrender):
    scene = stage(pyrender, matte(pyrender, trimesh.creation.box([9, 9, 3])))
    scene.mesh_nodes.clear()
    scene.add(matte(pyrender, body()))
    return draw(pyrender, scene)


@script
def new_positions_keep_their_normals(pyrender):
    mesh = matte(pyrender, body())
    mesh.primitives[0].positions = mesh.primitives[0].positions @ at(0, 0, 0, 1.0)[:3, :3].T
    return draw(pyrender, stage(pyrender, mesh))


@script
def trackball(pyrender):
    ball = pyrender.trackball.Trackball(at(0.3, 0, 5), (640, 480), 2.0, np.array([0.1, 0.2, 0]))
    for state, end in enumerate([(150, 60), (140, 130), (190, 100), (100, 70)]):
        ball.set_state(state)
        ball.down((100, 100))
        ball.drag(end)
    ball.scroll(2)
    ball.rotate(0.3)
    scene = stage(pyrender, matte(pyrender, body()))
    scene.set_pose(scene.main_camera_node, ball.pose)
    return draw(pyrender, scene)


@script
def depth_alone_is_culled(pyrender):
    scene = bowl(pyrender)
    for mesh in scene.meshes:
        mesh.primitives[0].material.doubleSided = True
    return np.zeros((HEIGHT, WIDTH, 3), np.uint8), draw(pyrender, scene, pyrender.RenderFlags.DEPTH_ONLY)


def difference(ours, theirs):
    """Colour's mean and depth's relative median, away from outlines; and the share of the mask."""
    (color, depth), (their_color, their_depth) = ours, theirs
    seen, their_seen = depth > 0, their_depth > 0
    around = np.lib.stride_tricks.sliding_window_view(np.pad(their_depth, 1), (3, 3))
    inner = seen & (around.min(axis=(2, 3)) > 0.9 * around.max(axis=(2, 3)))
    outer = around.max(axis=(2, 3)) == 0
    errors = np.abs(color.astype(int) - their_color)
    # A wireframe is all outline.
    where = inner if inner.sum() > 200 else seen & their_seen
    mean = max(errors[where].mean(), errors[outer].mean())
    return (
        mean,
        np.median(np.abs(depth[where] / their_depth[where] - 1)),
        (seen != their_seen).sum() / their_seen.sum(),
    )
