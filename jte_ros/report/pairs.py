"""The verdicts on pairs of links, as text and as JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from jte_ros.pairs.results import NEVER, TOUCHES, UNDECIDED, LinkPair, PairsResult, says_never
from jte_ros.report.formats import printable, table


def pairs_as_json(result: PairsResult) -> dict[str, Any]:
    """The keys that `--json` prints."""
    status, message = _headline(result)
    lists = ("wrongly_disabled", "by_design", "undecided", "pairs")
    entry: dict[str, Any] = {"status": status, "message": message}
    entry |= {key: [asdict(pair) for pair in getattr(result, key)] for key in lists}
    return entry | {key: getattr(result, key) for key in ("warnings", "seconds", "timed_out")}


def pairs_as_text(result: PairsResult) -> str:
    """The counts, and then the pairs that someone should look at."""
    counts = Counter(pair.status for pair in result.pairs)
    never = [pair for pair in result.pairs if pair.status == NEVER]
    crashes = [pair for pair in result.pairs if pair.status == TOUCHES and not pair.reason]
    trusted = [p for p in crashes if p.srdf_reason is not None and not says_never(p.srdf_reason)]
    noted = [pair for pair in crashes if pair.srdf_reason is None and pair.message]
    lines = [
        "{}: {}".format(*_headline(result)),
        f"  {_count(result.pairs)} of links: {counts[NEVER]} proved apart, "
        f"{len(result.by_design)} touching by design, {len(crashes)} more that can touch, "
        f"{counts[UNDECIDED]} undecided",
        *_witnesses("disabled as Never, but can touch", result.wrongly_disabled),
        *_witnesses("disabled for another reason, and can touch in some poses", trusted),
        *_rows("touch by design", result.by_design),
        *_rows("can touch, and are checked", noted),
        *_rows("never touch", [pair for pair in never if pair.message]),
        *_rows("undecided", result.undecided),
        *(f"warning: {warning}" for warning in result.warnings),
    ]
    return "\n".join(map(printable, lines))


def _headline(result: PairsResult) -> tuple[str, str]:
    claimed = [pair for pair in result.pairs if says_never(pair.srdf_reason or "")]
    subject = f"the {len(claimed)} that the SRDF disables as Never"
    if wrong := result.wrongly_disabled:
        return "refuted", f"{_count(wrong)} can touch, of {subject}"
    if left := [pair for pair in claimed if pair.status == UNDECIDED]:
        return "undecided", f"{_count(left)} could not be decided, of {subject}"
    if claimed:
        return "confirmed", f"no pair can touch, of {subject}"
    return "confirmed", "no pair is disabled as Never"


def _count(pairs: Sequence[LinkPair]) -> str:
    return f"{len(pairs)} pair" + "s" * (len(pairs) != 1)


def _witnesses(title: str, pairs: Sequence[LinkPair]) -> Iterator[str]:
    """Each witness can be pasted into a problem file."""
    yield from [f"{title}:"] if pairs else []
    for pair in pairs:
        yield "  " + " and ".join(pair.links) + f": {pair.message}" * bool(pair.message)
        values = ", ".join(f"{name}: {value:.9g}" for name, value in (pair.witness or {}).items())
        yield f"    reference: {{{values}}}"


def _rows(title: str, pairs: Sequence[LinkPair]) -> Iterator[str]:
    yield from [f"{title}:"] if pairs else []
    rows = [[*pair.links, pair.reason or "", _in_srdf(pair), _remark(pair)] for pair in pairs]
    yield from table(list(zip(*filter(any, zip(*rows)))))  # Without the empty columns.


def _in_srdf(pair: LinkPair) -> str:
    if pair.srdf_reason is None:
        return "not yet disabled" if pair.reason else ""
    return "disabled" + f" as {pair.srdf_reason}" * (pair.srdf_reason not in ("", pair.reason))


def _remark(pair: LinkPair) -> str:
    if pair.status == TOUCHES and pair.reason:
        return "hulls only" if pair.hulls_only else ""
    return pair.message
