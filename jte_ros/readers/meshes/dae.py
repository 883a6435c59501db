"""COLLADA files: the geometry that their scene places. Units count, and the up axis does not."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose_from_quaternion
from jte_ros.readers.meshes.geometry import FaceCutter, Geometry, fan, join, strip
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import as_indices, decode, parse_count, parse_number, parse_numbers
from jte_ros.readers.syntax.xml import parse_xml

_TRANSFORM_SIZES = {"translate": 3, "scale": 3, "rotate": 4, "matrix": 16}
_UNREAD_TRANSFORMS = ("lookat", "skew")
_BESIDE_NODES = {"asset", "extra", "evaluate_scene", "instance_camera", "instance_light"}
_BESIDE_FACES = {"source", "vertices", "extra"}
_PRIMITIVES = {"triangles", "polylist", "polygons", "trifans", "tristrips", "lines", "linestrips"}


def read(data: bytes, folder: Path, notes: Notes) -> Geometry:
    """Read the visual scene."""
    root = parse_xml(decode(data), limits.MESH_NESTING)
    unit = root.find("asset/unit")
    metres = 1.0 if unit is None else _metres(unit)
    if not metres > 0:
        raise InvalidInputError(f"cannot be read: its unit is {metres:g} m")
    if not math.isclose(metres, 1, rel_tol=1e-6):
        notes.warn(
            f"its <unit> of {metres:g} m is applied, but MoveIt drops that and so takes the mesh "
            f"to be {1 / metres:g} times as large; export it in metres"
        )
    for tag in ("library_geometries", "geometry", "library_nodes", "visual_scene", "node"):
        if any(_metres(own) != metres for own in root.iterfind(f".//{tag}/asset/unit")):
            notes.warn("some of its parts have a unit of their own, which is not applied")
    scene = _Document(root, notes)
    top = scene.target(_child(root, "scene/instance_visual_scene"), "visual_scene")
    geometry = scene.content(top)
    if not scene.has_placed_all:
        notes.warn("it has geometry that its scene does not place, which is not checked")
    return geometry.scaled(np.full(3, metres))


class _Document:
    """Gathers each node's geometry once, however often the node is placed."""

    def __init__(self, root: Element, notes: Notes) -> None:
        self._root, self._notes, self._cutter = root, notes, FaceCutter(notes)
        self._known: dict[Element, Geometry] = {}
        self._handled = 0
        self._by_id: dict[tuple[str, str], list[Element]] = defaultdict(list)
        for element in root.iterfind(".//*[@id]"):
            self._by_id[element.tag, element.attrib["id"]].append(element)

    @property
    def has_placed_all(self) -> bool:
        geometries = self._root.iterfind("library_geometries/geometry")
        return all(item in self._known for item in geometries)

    def target(self, instance: Element, tag: str) -> Element:
        url = instance.get("url", "")
        found = self._by_id.get((tag, url[1:]), []) if url.startswith("#") else []
        if len(found) != 1:
            raise InvalidInputError(
                f"{brief(url)} names {len(found)} <{tag}> of this file, not one"
            )
        return found[0]

    def content(self, element: Element, depth: int = 0) -> Geometry:
        """What a <visual_scene>, <node> or <geometry> holds, in the frame that it is put in."""
        limits.require_at_most(depth, limits.MESH_NESTING, "levels of nodes")
        if element not in self._known:
            if element.tag == "geometry":
                with about(f"geometry {brief(element.get('id'))}"):
                    geometry = join(self._primitives(_child(element, "mesh")))
            else:
                geometry = join(self._members(element, depth + 1))
                # The node of a camera or a light may have any transform.
                geometry = geometry if geometry.is_empty else geometry.moved(_transform(element))
            self._known[element] = geometry
        self._handled += len(self._known[element].triangles) + len(self._known[element].loose)
        limits.require_at_most(self._handled, limits.PLACED, "triangles, summed over all nodes")
        return self._known[element]

    def _members(self, node: Element, depth: int) -> Iterator[Geometry]:
        for child in node:
            if child.tag == "node":
                yield self.content(child, depth)
            elif child.tag in ("instance_node", "instance_geometry"):
                yield self.content(self.target(child, child.tag.removeprefix("instance_")), depth)
            elif child.tag == "instance_controller":
                raise InvalidInputError("cannot be read: it has skinned or morphed geometry")
            elif child.tag not in (*_BESIDE_NODES, *_TRANSFORM_SIZES, *_UNREAD_TRANSFORMS):
                raise InvalidInputError(f"a node has a <{child.tag}>, which is not read")

    def _primitives(self, mesh: Element) -> Iterator[Geometry]:
        primitives = [child for child in mesh if child.tag not in _BESIDE_FACES]
        if not primitives:
            return
        vertices = _vertices(mesh)
        for primitive in primitives:
            if primitive.tag not in _PRIMITIVES:
                raise InvalidInputError(f"its <{primitive.tag}> is not read")
            for child in primitive:
                if child.tag not in ("input", "vcount", "p", "ph", "extra"):
                    raise InvalidInputError(f"the <{child.tag}> in <{primitive.tag}> is not read")
            yield from self._primitive(primitive, vertices)

    def _primitive(self, primitive: Element, vertices: Array) -> Iterator[Geometry]:
        corners = _Corners(primitive, len(vertices))
        holed = primitive.findall("ph")
        for face in holed:
            rings = [_child(face, "p"), *face.findall("h")]
            if len(rings) != len(face):
                raise InvalidInputError("a <ph> must hold one <p>, and a <h> for each hole")
            yield self._cutter.cut_holed(vertices, [corners.of([ring])[0] for ring in rings])
        indices, sizes = corners.of(primitive.findall("p"))
        if primitive.tag in ("lines", "linestrips"):
            yield Geometry(loose=vertices[indices])
        elif primitive.tag in ("trifans", "tristrips"):
            cut = fan if primitive.tag == "trifans" else strip
            yield from (Geometry(vertices[cut(run)]) for run in np.split(indices, sizes.cumsum()))
        else:
            if primitive.tag == "triangles":
                sizes = np.full(len(indices) // 3, 3)
            elif primitive.tag == "polylist":
                sizes = _numbers(primitive.find("vcount"))
            if not (sizes.sum() == len(indices) and (sizes >= 0).all()) or (sizes % 1).any():
                raise InvalidInputError(f"the corners in <{primitive.tag}> do not fit its faces")
            if len(sizes) + len(holed) < parse_number(primitive.get("count", "0"), "count"):
                self._notes.warn(f"a <{primitive.tag}> has fewer faces than its count says")
            yield self._cutter.cut(vertices, indices, sizes.astype(int))


class _Corners:
    """Picks the vertex out of each corner, which has an index for each of a primitive's inputs."""

    def __init__(self, primitive: Element, vertices: int) -> None:
        inputs = primitive.findall("input")
        offsets = [parse_count(item.get("offset", "0"), "an input's offset") for item in inputs]
        self._offset = offsets[inputs.index(_child(primitive, "input[@semantic='VERTEX']"))]
        self._stride, self._vertices = max(offsets) + 1, vertices

    def of(self, lists: list[Element]) -> tuple[Array, Array]:
        """The vertex indices in some lists, end to end, and how many each list has."""
        words = [(item.text or "").split() for item in lists]
        if any(len(own) % self._stride for own in words):
            raise InvalidInputError("a list of corners is cut off")
        picked = [word for own in words for word in own[self._offset :: self._stride]]
        sizes = np.array([len(own) // self._stride for own in words], int)
        return as_indices(parse_numbers(picked, "an index"), self._vertices), sizes


def _vertices(mesh: Element) -> Array:
    if len(mesh.findall("vertices")) != 1:
        raise InvalidInputError("a <mesh> needs one <vertices>")
    url = _child(mesh, "vertices/input[@semantic='POSITION']").get("source", "")
    source = next((s for s in mesh.findall("source") if url == f"#{s.get('id')}"), None)
    if source is None:
        raise InvalidInputError(f"it lacks the source {brief(url)}")
    values = _numbers(_child(source, "float_array"))
    accessor = _child(source, "technique_common/accessor")
    names = [item.get("name", "").upper() for item in accessor.findall("param")]
    offset = parse_count(accessor.get("offset", "0"), "an accessor's offset")
    stride = parse_count(accessor.get("stride", str(len(names))), "an accessor's stride")
    axes = [names.index(axis) for axis in "XYZ"] if set("XYZ") <= set(names) else [0, 1, 2]
    if stride <= max(axes):
        raise InvalidInputError("its positions lack X, Y or Z")
    starts = np.arange(offset, max(offset, len(values) - max(axes)), stride)
    return values[starts[:, None] + axes]


def _transform(node: Element) -> Array:
    """The product of a node's transforms, in their order."""
    product = IDENTITY
    for child in node:
        if child.tag in _UNREAD_TRANSFORMS:
            raise InvalidInputError(f"a node has a <{child.tag}>, which is not read")
        if child.tag not in _TRANSFORM_SIZES:
            continue
        values, step = _numbers(child), IDENTITY.copy()
        if len(values) != _TRANSFORM_SIZES[child.tag] or not np.isfinite(values).all():
            raise InvalidInputError(f"a <{child.tag}> needs {_TRANSFORM_SIZES[child.tag]} numbers")
        if child.tag == "translate":
            step[:3, 3] = values
        elif child.tag == "scale":
            step[:3, :3] = np.diag(values)
        elif child.tag == "matrix":
            step = values.reshape(4, 4)
        elif length := math.hypot(*values[:3]):
            half = math.radians(values[3]) / 2
            xyzw = [*values[:3] / length * math.sin(half), math.cos(half)]
            step = pose_from_quaternion((0, 0, 0), xyzw)
        product = product @ step
    return product


def _child(element: Element, path: str) -> Element:
    found = element.find(path)
    if found is None:
        raise InvalidInputError(f"a <{element.tag}> has no {path}")
    return found


def _numbers(element: Element | None) -> Array:
    return parse_numbers([] if element is None else (element.text or "").split(), "a value")


def _metres(unit: Element) -> float:
    return parse_number(unit.get("meter", "1"), "its unit")
