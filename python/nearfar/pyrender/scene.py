"""A tree of nodes."""

from collections.abc import Iterable, Iterator
from typing import Any

from .. import _arguments as given
from .._arguments import Array
from ._values import Bounded, box_round, one_color, placed_corners
from .camera import Camera
from .light import DirectionalLight, Light, PointLight, SpotLight
from .mesh import Mesh
from .node import Node


class NodeSet(set[Node]):
    """Scripts take nodes out of one, to keep them from being drawn. It may change while it is looped over."""

    def __iter__(self) -> Iterator[Node]:
        return iter(list(super().__iter__()))


KINDS = Mesh, DirectionalLight, PointLight, SpotLight


class Scene(Bounded):
    """By default the background is white, and there is no light at all."""

    def __init__(
        self,
        nodes: Iterable[Node] | None = None,
        bg_color: Any = None,
        ambient_light: Any = None,
        name: str | None = None,
    ) -> None:
        self.bg_color, self.ambient_light, self.name = bg_color, ambient_light, name
        # In the order that they were added, each with its parent.
        self._parents: dict[Node, Node | None] = {}
        self._main_camera_node: Node | None = None
        self._drawn: dict[type, NodeSet] = {kind: NodeSet() for kind in KINDS}
        listed = list(nodes or [])
        children = {child for node in listed for child in node.children}
        for node in listed:
            if node not in children:
                self.add_node(node)

    @staticmethod
    def from_trimesh_scene(trimesh_scene: Any, bg_color: Any = None, ambient_light: Any = None) -> "Scene":
        """With a node for each of its meshes."""
        scene = Scene(bg_color=bg_color, ambient_light=ambient_light)
        meshes = {name: Mesh.from_trimesh(source) for name, source in trimesh_scene.geometry.items()}
        for pose, name in (trimesh_scene.graph[node] for node in trimesh_scene.graph.nodes_geometry):
            scene.add(meshes[name], pose=pose)
        return scene

    def add(
        self,
        obj: Mesh | Light | Camera,
        name: str | None = None,
        pose: Any = None,
        parent_node: Node | None = None,
        parent_name: str | None = None,
    ) -> Node:
        """Puts it in a new node. `pose` leads to the parent's frame."""
        if not isinstance(obj, Mesh | Light | Camera):
            raise TypeError(
                f"a scene takes nearfar.pyrender's Mesh, Light or Camera, not {type(obj).__name__}"
            )
        if parent_node is None and parent_name is not None:
            named = self.get_nodes(name=parent_name)
            if len(named) != 1:
                raise ValueError(f"{len(named)} nodes have the parent's name, {parent_name!r}")
            parent_node = named.pop()
        node = Node(name, matrix=pose)
        setattr(
            node, "mesh" if isinstance(obj, Mesh) else "light" if isinstance(obj, Light) else "camera", obj
        )
        self.add_node(node, parent_node)
        return node

    def add_node(self, node: Node, parent_node: Node | None = None) -> None:
        """With its children. The first camera becomes the main one."""
        if node in self._parents:
            raise ValueError("the node is in the scene already")
        if parent_node is not None and node not in self._own(parent_node).children:
            parent_node.children.append(node)
        self._parents[node] = parent_node
        self._list(node)
        for child in node.children:
            self.add_node(child, node)

    def remove_node(self, node: Node) -> None:
        """With its children."""
        if parent := self._parents[self._own(node)]:
            parent.children.remove(node)
        pending = [node]
        while pending:
            pending += [child for child in pending[0].children if child in self._parents]
            for nodes in self._drawn.values():
                nodes.discard(pending[0])
            del self._parents[pending.pop(0)]

    def clear(self) -> None:
        """Removes every node."""
        self._parents.clear()
        self._drawn = {kind: NodeSet() for kind in KINDS}

    def has_node(self, node: Node) -> bool:
        return node in self._parents

    def get_nodes(
        self, node: Node | None = None, name: str | None = None, obj: Any = None, obj_name: str | None = None
    ) -> set[Node]:
        """Those that match all that is given."""

        def matches(own: Node) -> bool:
            held = [thing for thing in (own.mesh, own.camera, own.light) if thing is not None]
            names = [getattr(thing, "name", None) for thing in held]
            return name in (None, own.name) and obj in (None, *held) and obj_name in (None, *names)

        return set(filter(matches, self._parents)) if node is None else {node} & self.nodes

    def get_pose(self, node: Node) -> Array:
        """From the node to the world."""
        parent = self._parents[self._own(node)]
        return node.matrix if parent is None else self.get_pose(parent) @ node.matrix

    def set_pose(self, node: Node, pose: Any) -> None:
        """From the node to its parent. As in pyrender, this shares the array, and sets `matrix` alone."""
        self._own(node)._matrix = given.numbers(pose, "pose", (4, 4))

    @property
    def bg_color(self) -> Array:
        return self._bg_color

    @bg_color.setter
    def bg_color(self, value: Any) -> None:
        self._bg_color = one_color(value, "bg_color", 4, 1)

    @property
    def ambient_light(self) -> Array:
        return self._ambient_light

    @ambient_light.setter
    def ambient_light(self, value: Any) -> None:
        self._ambient_light = one_color(value, "ambient_light", 3, 0)

    @property
    def main_camera_node(self) -> Node | None:
        """The one that is drawn through."""
        if self._main_camera_node in self._parents:
            return self._main_camera_node
        return next((node for node in self._parents if node.camera), None)

    @main_camera_node.setter
    def main_camera_node(self, node: Node) -> None:
        self._main_camera_node = self._own(node)

    @property
    def nodes(self) -> set[Node]:
        return set(self._parents)

    @property
    def mesh_nodes(self) -> set[Node]:
        return self._drawn[Mesh]

    @property
    def camera_nodes(self) -> set[Node]:
        return {node for node in self._parents if node.camera}

    @property
    def light_nodes(self) -> set[Node]:
        return {*self.directional_light_nodes, *self.point_light_nodes, *self.spot_light_nodes}

    @property
    def directional_light_nodes(self) -> set[Node]:
        return self._drawn[DirectionalLight]

    @property
    def point_light_nodes(self) -> set[Node]:
        return self._drawn[PointLight]

    @property
    def spot_light_nodes(self) -> set[Node]:
        return self._drawn[SpotLight]

    @property
    def meshes(self) -> set[Mesh]:
        return {node.mesh for node in self.mesh_nodes if node.mesh}

    @property
    def cameras(self) -> set[Camera]:
        return {node.camera for node in self._parents if node.camera}

    @property
    def lights(self) -> set[Light]:
        return {node.light for node in self.light_nodes if node.light}

    @property
    def directional_lights(self) -> set[Light]:
        return {light for light in self.lights if isinstance(light, DirectionalLight)}

    @property
    def point_lights(self) -> set[Light]:
        return {light for light in self.lights if isinstance(light, PointLight)}

    @property
    def spot_lights(self) -> set[Light]:
        return {light for light in self.lights if isinstance(light, SpotLight)}

    @property
    def bounds(self) -> Array:
        return box_round(
            [placed_corners(node.mesh.bounds, self.get_pose(node)) for node in self.mesh_nodes if node.mesh]
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # Pickles of version 1 have no such sets.
        if "_drawn" not in state:
            self._drawn = {kind: NodeSet() for kind in KINDS}
            for node in self._parents:
                self._list(node)

    def _list(self, node: Node) -> None:
        for kind, nodes in self._drawn.items():
            if isinstance(node.mesh, kind) or isinstance(node.light, kind):
                nodes.add(node)

    def _own(self, node: Node) -> Node:
        if node not in self._parents:
            raise ValueError("the node is not in the scene")
        return node
