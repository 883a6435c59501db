"""The pairs for which a depth means something. docs/methods.md explains why, under "Depths"."""

from jte_ros.errors import InvalidInputError
from jte_ros.model.parts import Part
from jte_ros.model.solids import Convex


def check_depth(body: Part, other: Part, depth: float) -> None:
    """Refuse two parts that could pass through each other without exceeding a `depth` [m]."""
    if other.normal is not None:
        return
    convex = [(p.name, p.solid.core_radius) for p in (body, other) if isinstance(p.solid, Convex)]
    most = sum(radius for _, radius in convex)
    if depth < most:
        return
    if convex:
        thin = " and ".join(name for name, _ in convex) + (" are" if len(convex) > 1 else " is")
        cause, hint = f"{thin} so thin that", f"; it must be less than {most:.3g} m" * (most > 0)
    else:
        cause, hint = "neither is convex, so", "; make one a primitive, or set link_meshes to hull"
    raise InvalidInputError(
        f"margins: a depth of {depth:g} m means nothing between {body.name} and {other.name}: "
        f"{cause} they could pass through each other{hint}"
    )
