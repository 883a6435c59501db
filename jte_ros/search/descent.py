"""Local search for the nearest configuration that breaks a pair's margin."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from jte_ros.model.numbers import Array
from jte_ros.proof.region import Place
from jte_ros.search.probes import Probe, Prober

_ROUGH = 0.01
"""The accuracy of a search that is not thorough."""


class _SteadyError(Exception):
    """Ends SLSQP."""


def descend(prober: Prober, start: Place, limit: float, thorough: bool) -> bool:
    """Search from `start`, up to the distance `limit` [rad]. The prober keeps what is found.

    Mostly the optimum is a corner of the box, which Newton steps find. Otherwise a `thorough`
    search goes on with SLSQP, and another settles for the best corner.

    Returns:
        Whether the search ended at a local optimum.
    """
    probe = prober.start_at(start)
    if probe.size and prober.is_deep(probe):
        probe = _land(prober, prober.restart_under(probe), probe.size, _ROUGH)
    for _ in range(5):
        size, unit, gain = _corner_step(probe, prober.overshoot)
        slight, promise = prober.accuracy * probe.size, max(gain, probe.size - size)
        if prober.is_done or (probe.broken and promise < slight):
            return True
        if min(probe.size, size) >= limit and gain < limit / 20:
            return False
        if not thorough and gain > slight:
            if probe.broken and promise < 3 * _ROUGH * size:
                return False
            size *= 1 + _ROUGH
        before, probe = probe, prober.at(min(size, limit), unit)
        if probe.rate <= 0:  # It slid past the obstacle.
            probe = prober.at(probe.size / 2, unit)
            break
        if before.size and gain > slight and probe.estimate > before.estimate + slight:
            probe = before
            break
    if prober.is_done or min(probe.estimate, size) > 2 * limit:
        return prober.is_done
    if not thorough and probe.estimate < limit:
        _land(prober, probe, limit, _ROUGH)
    if not thorough and prober.best:
        return False
    _land(prober, _polish(prober, probe, limit), limit, prober.accuracy)
    return True


def _corner_step(probe: Probe, overshoot: float) -> tuple[float, Array, float]:
    """The size and corner at which the linearised room just ends, and what that gains [rad]."""
    slopes = probe.slopes
    unit = np.where(np.abs(slopes) > 1e-12, -np.sign(slopes), probe.unit)
    gains = slopes * (probe.unit - unit)
    room = max(probe.room + probe.rate * probe.size, 0.0)
    if gains[-1] > room * (1 + overshoot):  # The curve itself reaches the obstacle: stop there.
        unit[-1] += (probe.unit[-1] - unit[-1]) * (1 - room * (1 + overshoot) / gains[-1])
    rate = max(-slopes[:-1].dot(unit[:-1]), 1e-12)
    size = max(room - gains[-1], 0.0) / rate * (1 + overshoot)
    return (
        size,
        np.minimum(np.maximum(unit, -1.0), 1.0),
        (gains[:-1].sum() * probe.size + gains[-1]) / rate,
    )


def _land(prober: Prober, probe: Probe, limit: float, accuracy: float) -> Probe:
    """Move along a probe's ray to where it breaks the margin, by guarded Newton steps."""
    free, far = 0.0, math.inf
    for _ in range(20):
        if probe.broken or probe.room < 0:
            far = min(far, probe.size)
        else:
            free = probe.size
        near = min(abs(probe.size - probe.estimate), far - free) <= accuracy * probe.size
        if (probe.broken and near) or free >= limit:
            break
        overshoot = prober.overshoot * accuracy / prober.accuracy
        size = min(max(probe.estimate, 0.0) * (1 + overshoot), limit)
        if size and not free < size < far:
            size = (free + min(far, limit)) / 2
        probe = prober.at(size, probe.unit)
    return probe


def _polish(prober: Prober, start: Probe, limit: float) -> Probe:
    """Minimise the size under the constraint that the margin is just broken."""
    scale = max(min(max(start.estimate, start.size), limit, 4 * start.size or limit), 1e-9)
    span = max(np.abs(start.slopes[:-1]).sum() * scale, abs(start.room), 1e-9)
    first = np.append(start.size / scale, start.unit)
    probes = {first.tobytes(): start}

    def probe(x: Array) -> Probe:
        if not np.isfinite(x).all():
            raise _SteadyError
        if x.tobytes() not in probes:
            probes[x.tobytes()] = new = prober.at(max(x[0], 0.0) * scale, np.clip(x[1:], -1, 1))
            # At an edge of the obstacle the slopes jump, and SLSQP would never stop.
            sizes = [recent.size for recent in list(probes.values())[-4:]]
            steady = len(sizes) == 4 and max(sizes) - min(sizes) < 2 * prober.accuracy * scale
            if prober.is_done or (steady and new.broken):
                raise _SteadyError
        return probes[x.tobytes()]

    def slopes(at: Probe) -> Array:
        return np.array([at.rate * scale, *(-at.slopes[:-1] * at.size), -at.slopes[-1]])

    # The first steps are as long as the gradient, and the curvature goes with the size.
    weight = 1 / min(max(scale, 0.02), 0.3)
    downhill = np.eye(len(first))[0] * weight
    depth = {
        "type": "ineq",
        "fun": lambda x: (-probe(x).room / span - prober.overshoot) * weight,
        "jac": lambda x: slopes(probe(x)) / span * weight,
    }
    with suppress(_SteadyError):
        minimize(
            downhill.dot,
            first,
            jac=lambda _: downhill,
            method="SLSQP",
            bounds=[(0.0, 2 * limit / scale)] + [(-1.0, 1.0)] * len(start.unit),
            constraints=depth,
            options={"maxiter": 40, "ftol": prober.accuracy * weight / 5},
        )
    return list(probes.values())[-1]
