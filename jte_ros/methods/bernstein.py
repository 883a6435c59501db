"""`bernstein`: split every pair's region until the proof is within the precision of the witness."""

from jte_ros.search.tolerance import Search


def prove(search: Search) -> str:
    """Finish the search as it is."""
    search.survey()
    search.finish()
    return "bernstein"
