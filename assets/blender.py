"""Adds cameras to Blender's scene, one for each frame.

Run it in the Scripting tab, or with `blender --python`. The world keeps its axes and its units, so import
a model with Y forward and Z up, which leaves it as it is.
"""

import os
from typing import NamedTuple

import bpy
from mathutils import Matrix


class Camera(NamedTuple):
    name: str
    image: str
    size: tuple
    shift: tuple
    pixel_aspect: float
    planes: tuple
    rows: tuple
    lens: float = 0
    ortho_scale: float = 0


def add_camera(camera: Camera) -> "bpy.types.Object":
    data = bpy.data.cameras.new(camera.name)
    data.sensor_fit, data.sensor_width = "HORIZONTAL", 36
    data.shift_x, data.shift_y = camera.shift
    data.clip_start, data.clip_end = camera.planes
    if camera.ortho_scale:
        data.type, data.ortho_scale = "ORTHO", camera.ortho_scale
    else:
        data.lens = camera.lens
    photograph = os.path.join(os.path.dirname(globals().get("__file__", "")), camera.image)
    if not photograph.startswith("//") and os.path.isfile(photograph):
        data.show_background_images = True
        data.background_images.new().image = bpy.data.images.load(os.path.abspath(photograph))
    added = bpy.data.objects.new(camera.name, data)
    added.rotation_mode = "QUATERNION"
    added.matrix_world = Matrix(camera.rows)
    # Blender cuts long names short, and has one picture size for a whole scene.
    added["name"], added["image"], added["size"] = camera.name, camera.image, camera.size
    bpy.context.scene.collection.objects.link(added)
    return added


def add_points(rows: list) -> None:
    mesh = bpy.data.meshes.new("points")
    mesh.from_pydata([[float(number) for number in row[:3]] for row in rows], [], [])
    colors = mesh.color_attributes.new("color", "BYTE_COLOR", "POINT")
    colors.data.foreach_set("color_srgb", [int(level) / 255 for row in rows for level in [*row[3:], 255]])
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("points", mesh))


def build(cameras: list, points: str) -> None:
    scene, first = bpy.context.scene, cameras[0]
    added = [add_camera(camera) for camera in cameras]
    for frame, camera in enumerate(added, 1):
        scene.timeline_markers.new(camera.name, frame=frame).camera = camera
    scene.camera, scene.frame_start, scene.frame_end = added[0], 1, len(added)
    scene.render.resolution_x, scene.render.resolution_y = first.size
    scene.render.resolution_percentage = 100
    scene.render.pixel_aspect_x = max(1, 1 / first.pixel_aspect)
    scene.render.pixel_aspect_y = max(1, first.pixel_aspect)
    if points.strip():
        add_points([line.split() for line in points.strip().splitlines()])
    bpy.context.view_layer.update()
