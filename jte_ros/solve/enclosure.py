"""What an answer says of a part that lies within a mesh."""

from jte_ros.proof.findings import Finding
from jte_ros.proof.layout import Layout


def enclosure_message(layout: Layout, finding: Finding) -> str:
    """The cause of a collision with the inside of a solid mesh."""
    assert finding.enclosed
    other = layout.pairs[finding.enclosed.pair].other
    inner, outer = _enclosed_names(layout, finding)
    is_obstacle = finding.enclosed.is_body and other.link is None
    hint = "; if it is an enclosure, turn its faces inward" if is_obstacle else ""
    return f"in collision: {inner} is inside the mesh {outer}{hint}"


def enclosure_doubts(layout: Layout, finding: Finding) -> tuple[str, ...]:
    """A warning about a mesh that all but encloses a part, yet is only a surface."""
    if finding.enclosed is None or finding.enclosed.is_closed:
        return ()
    inner, outer = _enclosed_names(layout, finding)
    return (
        f"{inner} lies within the mesh {outer}, which is not closed and so counts as a surface; "
        "if it is meant to be solid, close its holes",
    )


def _enclosed_names(layout: Layout, finding: Finding) -> tuple[str, str]:
    """The inner part's name, and the outer's."""
    assert finding.enclosed
    body, other, _ = layout.pairs[finding.enclosed.pair]
    return (body.name, other.name) if finding.enclosed.is_body else (other.name, body.name)
