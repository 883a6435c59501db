"""What an answer says of a part that lies within a mesh, or that meets one of its holes."""

from jte_ros.model.solids import Pieces
from jte_ros.proof.findings import Enclosed, Finding
from jte_ros.proof.layout import Layout


def enclosure_message(layout: Layout, enclosed: Enclosed) -> str:
    """The cause of a collision with the inside of a solid mesh."""
    inner, outer = _enclosed_names(layout, enclosed)
    is_obstacle = enclosed.is_body and layout.pairs[enclosed.pair].other.link is None
    hint = "; if it is an enclosure, turn its faces inward" if is_obstacle else ""
    return f"in collision: {inner} is inside the mesh {outer}{hint}"


def enclosure_warnings(layout: Layout, finding: Finding) -> tuple[str, ...]:
    """Warnings for meshes that their maker may not have meant as they are read."""
    if finding.enclosed is None:
        return _patch_warnings(layout, finding)
    if finding.enclosed.is_closed:
        return ()
    inner, outer = _enclosed_names(layout, finding.enclosed)
    return (
        f"{inner} lies within the mesh {outer}, which is not closed and so counts as a surface; "
        "if it is meant to be solid, close its holes",
        *_patch_warnings(layout, finding),
    )


def _patch_warnings(layout: Layout, finding: Finding) -> tuple[str, ...]:
    """A viewer shows nothing where a witness touches a patch."""
    if (witness := finding.witness) is None:
        return ()
    body, other, _ = layout.pairs[witness.pair]
    sides = (body, witness.body_piece, other), (other, witness.other_piece, body)
    return tuple(
        f"the mesh {mesh.name} counts as a solid, so its small holes are closed, and "
        f"{visitor.name} meets one of them"
        for mesh, piece, visitor in sides
        if isinstance(mesh.solid, Pieces) and mesh.solid.is_patch(piece)
    )


def _enclosed_names(layout: Layout, enclosed: Enclosed) -> tuple[str, str]:
    """The inner part's name, and the outer's."""
    body, other, _ = layout.pairs[enclosed.pair]
    return (body.name, other.name) if enclosed.is_body else (other.name, body.name)
