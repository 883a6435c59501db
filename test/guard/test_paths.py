"""The guard's geometry of paths, against SciPy's curves, dense samples and a simulated drive."""

import numpy as np
import pytest

from jte_ros import Trajectory
from jte_ros.guard.course import Course
from jte_ros.guard.curves import divided, polyline_of, stretch_of, thinned
from jte_ros.guard.jumps import jumps_of
from jte_ros.guard.progress import Progress
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.tube import Tube
from support.splines import along, as_path, random_points

WEIGHTS, FAST = np.array([1.0, 0.1, 2.0]), np.full(3, 1e3)


def on_line(line, times):
    return np.column_stack([np.interp(times, line.times, column) for column in line.points.T])


def dense(count):
    times = np.linspace(0, 3, count)
    phases = times[:, None] * [1.0, 0.5, 2.0]
    return Trajectory([*"abc"], np.sin(phases), times, np.cos(phases) * [1.0, 0.5, 2.0])


def test_pieces_and_stretches_are_the_same_curve(rng):
    for _ in range(10):
        path = as_path(random_points(rng))
        cuts = [*rng.uniform(-0.2, path.times[-1] + 0.2, 9), path.times[1], path.times[2] + 1e-12]
        pieces, times = divided(path, np.array(cuts)), rng.uniform(0, path.times[-1], 40)
        assert len(pieces.times) == 4 + sum(0 < cut < path.times[-1] for cut in cuts[:9])
        assert along(pieces, times) == pytest.approx(along(path, times), abs=1e-9)
        stretch = stretch_of(pieces, 2, 5)
        times = rng.uniform(pieces.times[2], pieces.times[5], 10)
        assert along(stretch, times) == pytest.approx(along(path, times), abs=1e-9)


def test_chords_stray_no_further_than_they_say(rng):
    for path in (as_path(random_points(rng)), as_path(random_points(rng)), dense(400)):
        fine, times = polyline_of(path, WEIGHTS, 1e-3), np.linspace(0, path.times[-1], 5_000)[:-1]
        for line, most in ((fine, 1e-3), (thinned(fine, WEIGHTS, 1e-2), 1.1e-2)):
            misses = np.abs((on_line(line, times) - along(path, times)) / WEIGHTS).max(axis=1)
            strays = line.strays[np.searchsorted(line.times, times, "right") - 1]
            assert (misses <= strays + 1e-12).all() and strays.max() <= most
            assert misses.max() > 0.3 * strays.max()


def test_a_dense_path_costs_by_its_shape_and_needs_its_slack():
    settings = GateSettings(required=0.02)
    few, many = (Course(dense(count), WEIGHTS, FAST, settings) for count in (2_000, 20_000))
    assert many.count < 1.5 * few.count < 900 and 0 < many.slack <= 0.01 * settings.required
    times = np.linspace(0, 3, 777)
    misses = np.abs((along(many.pieces, times) - along(dense(2_000), times)) / WEIGHTS)
    assert misses.max() <= many.slack + 1e-9


def test_the_need_rises_from_a_tight_end_by_a_fifth_of_the_way():
    settings = GateSettings(required=0.02, required_at_ends=0.005)
    course = Course(Trajectory(["a"], [[0], [1]], [0, 1]), np.ones(1), FAST[:1], settings)
    assert (course.required(settings, (False, False)) == 0.02).all()
    required = course.required(settings, (False, True))
    for place in np.linspace(0.001, 0.999, 500):
        rule = min(0.02, 0.005 + 0.2 * (1 - place))
        assert rule - 0.0026 < required[course.piece_at(place)] <= rule + 1e-12


def test_tube_agrees_with_dense_sampling(rng):
    verdicts = set()
    for _ in range(4):
        path, tolerances = as_path(random_points(rng)), rng.uniform(0.02, 0.3, 3)
        tube, spans = Tube(path, WEIGHTS, [False] * 3, 1e-4), zip(path.times, path.times[1:])
        samples = [along(path, np.linspace(*span, 20_001)) / WEIGHTS for span in spans]
        spacing = max(np.abs(np.diff(rows, axis=0)).max() for rows in samples)
        for state in along(path, rng.uniform(0, path.times[-1], 15)):
            state += rng.normal(0, 0.12, 3) * WEIGHTS
            distances = np.array([np.abs(s - state / WEIGHTS).max(axis=1).min() for s in samples])
            assert tube.nearest(state).distance == pytest.approx(
                distances.min(), abs=spacing + 1e-4
            )
            if abs(room := (tolerances - distances).max()) > spacing + 2e-4:
                assert tube.holds(state, tolerances) == (room > 0)
                verdicts.add(bool(room > 0))
    assert verdicts == {True, False}


def test_tube_is_narrowed_by_what_its_chords_cut_off():
    # The first joint peaks at 0.25 in mid-chord, and the tube's lower edge is 0.01 below that.
    arch = Trajectory(["a", "b"], [[0, 0], [0, 3]], [0, 1], [[1, 3], [-1, 3]])
    tube, tolerances = Tube(arch, np.array([1.0, 1e-3]), [False, False], 1e-4), np.array([0.01])
    for share in np.linspace(0.45, 0.55, 41):
        edge = share * (1 - share) - 0.01
        assert not tube.holds(np.array([edge - 1e-6, 3 * share]), tolerances)
        assert tube.holds(np.array([edge + 3e-4, 3 * share]), tolerances)


@pytest.mark.parametrize("pause, settling", [(0.4, 0.003), (0.4, 0.2), (0.97, 0.009)])
def test_arm_that_settles_back_is_not_taken_to_be_on_the_return_leg(pause, settling):
    path = divided(Trajectory(["a"], [[0], [1], [0]], [0, 1, 2]), np.arange(0, 2, 0.1))
    progress = Progress(Tube(path, np.ones(1), [False], 1e-4), 0, 2, sent=0, doubt=0.01)
    out, back = np.arange(0, pause, 0.01), np.arange(1, 0.495, -0.01)
    track = [*out, pause, *[pause - settling] * 300]
    for step, angle in enumerate(track):
        progress.see(np.array([angle]), step * 10**7)
    assert progress.passed <= pause <= progress.reached + settling
    for step, angle in enumerate([*np.arange(pause, 1, 0.01), *back], start=len(track)):
        progress.see(np.array([angle]), step * 10**7)
    assert 1.48 < progress.passed <= 1.5 <= progress.reached < 1.52


def test_a_step_may_take_the_arm_to_the_furthest_corner_of_its_box(rng):
    step = rng.uniform(-1, 1, 3) * WEIGHTS
    line = polyline_of(Trajectory([*"abc"], [0 * step, step, step], [0, 1e-3, 5]), WEIGHTS, 1e-4)
    corners = np.array(list(np.ndindex(2, 2, 2)))[:, None] * step
    diagonal = np.linspace(0, 1, 2001)[:, None] * step
    furthest = np.abs((corners - diagonal) / WEIGHTS).max(axis=2).min(axis=1).max()
    (jump,) = jumps_of(line, WEIGHTS, np.ones(3), 0.002)
    assert jump.allowance == pytest.approx(furthest, abs=1e-3)


def test_drives_with_speed_limits_stay_within_the_allowances(rng):
    shares = []
    for _ in range(12):
        path, speeds = as_path(random_points(rng)), rng.uniform(1.5, 6, 3)
        course = Course(path, WEIGHTS, speeds, GateSettings(still=1e-6))
        tube = Tube(course.pieces, WEIGHTS, [False] * 3, 1e-5)
        times = np.linspace(0, path.times[-1], 6_000)
        arm, reach, furthest = np.array(path.positions[0]), speeds * times[1], 0.0
        for index, command in enumerate(along(path, times)):
            arm += np.clip(command - arm, -reach, reach)
            if index % 100 == 0:
                assert tube.holds(arm, course.allowances + 1e-3)
                furthest = max(furthest, tube.nearest(arm).distance)
        shares.append(furthest / (course.allowances.max() or 1))
    assert max(shares) > 0.5
