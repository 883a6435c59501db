"""One seed's run of goals: the messages between the caller, the gate and the plant."""

from functools import cache, partial

import jte_ros
from jte_ros.guard import events, orders
from jte_ros.guard.endings import Response, Status
from jte_ros.guard.gate import Gate
from jte_ros.guard.goals import Contents, Goal
from jte_ros.guard.states import Reading
from jte_ros.guard.world import Cell, World
from support.simulation.geometry import JOINTS, ROBOT, Path, solver_among
from support.simulation.judge import Judge
from support.simulation.plant import Plant
from support.simulation.scenario import STATE_TIMEOUT, STEP, Scenario
from support.simulation.timeline import Timeline

_LONGEST = 40.0


class SimulatedGoal(Goal):
    """Its messages are `Path`s."""

    controller = "arm"

    def __init__(self, number, plant, path, moves_lift, has_start):
        self.number, self.joint_names, self.path = number, JOINTS[not moves_lift :], path
        self.points = Path(path.times[not has_start :], path.poses[not has_start :], path.is_smooth)
        self._plant = plant

    def read(self, curve):
        rows = [pose[-len(self.joint_names) :] for pose in self.points.poses]
        rests = [[0.0] * len(rows[0])] * len(rows) if self.points.is_smooth else ()
        return Contents(jte_ros.Trajectory(self.joint_names, rows, self.points.times, rests))

    def write(self, edits):
        times, poses, is_smooth = self.points
        if edits.start:
            times, poses = [0.0, *times], [(0.0, *edits.start)[-2:], *poses]
        if "lift" not in self.joint_names:  # The controller holds it.
            poses = [(self._plant.destination[0], swing) for _, swing in poses]
        return Path(times, poses, is_smooth)


class Simulation(Timeline):
    """`run` raises the judge's `Violation`. `trace` then has every order, with its time."""

    def __init__(self, seed):
        self.scenario = scenario = Scenario(seed)
        super().__init__(scenario.rng)
        self.plant = Plant(scenario, self._on_result)
        self.judge = Judge(self)
        self.counts = self.judge.counts
        self.gate, self.goals, self.posts = Gate(), [], ()
        self._steps, self._is_there = 0, True
        self._frozen, self._silent_until, self._scene_lost_until = None, 0.0, 0.0
        self._cell = self._cell_posts = None
        self._results, self._asked = {}, set()
        self._world_time, self._sending = 0.0, 0
        self._handle(events.ControllerSeen("arm", True))

    def run(self):
        self.now = 1.1  # The controller has been there for a while.
        self._step()
        self._refresh()
        self._later_goal(0.15 + self.scenario.state_delay + self.scenario.jitter)
        while self._sending or self.gate.is_busy or not self.plant.is_resting:
            self.advance()
            if self.now > _LONGEST:
                break
        self.judge.conclude()
        return self

    def _message(self, action, *arguments):
        """To or from the controller: late, perhaps twice, perhaps never. Says whether it goes."""
        rng, scenario = self.rng, self.scenario
        if rng.random() < scenario.loss:
            return False
        for _ in range(1 + (rng.random() < scenario.repeats)):
            self.after(rng.uniform(0, scenario.latency), action, *arguments)
        return True

    # The gate, and what it orders.

    def _handle(self, event):
        for order in self.gate.handle(event, events.Instant(self.ros, self.now)):
            self.trace.append((self.now, type(order).__name__, getattr(order, "response", None)))
            self.judge.on_order(order)
            self._carry_out(order)

    def _carry_out(self, order):
        rng, scenario = self.rng, self.scenario
        match order:
            case orders.Job():
                try:
                    outcome = order.work()
                except Exception as error:
                    outcome = error
                seconds = rng.uniform(0, scenario.slowest_proof if order.is_urgent else 0.25)
                self.after(seconds, self._handle, events.JobFinished(order, outcome))
            case orders.FetchScene():
                self._fetch()
            case orders.AskController(goal):
                self._message(self._handle, events.ControllerDescribed(goal, "splines"))
            case orders.Send(goal, message):
                self._message(self._on_goal, goal, message or goal.points)
                self._plan_the_run(goal)
            case orders.AskResult(goal):
                self._message(self._on_result_asked, goal)
            case orders.Cancel(goal):
                if not self._message(self.plant.cancel, goal):
                    self.judge.excuse(goal, "its cancel was lost")
            case orders.Finish() | orders.Answer(_, False):
                if len(self.goals) < scenario.goals and not self._sending:
                    self._later_goal(rng.choice([0.001, 0.1]))

    # The caller.

    def _later_goal(self, seconds):
        self._sending += 1
        self.after(seconds, self._send_goal)

    def _send_goal(self):
        rng, plant = self.rng, self.plant
        self._sending -= 1
        is_resting = plant.is_resting and not plant.offset
        start = plant.pose if plant.goal or not plant.mover else plant.destination
        path, moves_lift, has_start = self.scenario.path_from(start)
        goal = SimulatedGoal(len(self.goals), plant, path, moves_lift, has_start and is_resting)
        self.goals.append(goal)
        if rng.random() < 0.5:
            self.posts = ()
        if rng.random() < 0.3:
            self.posts += (self.scenario.post_near(path),)
        self.judge.on_goal(goal)
        self._handle(events.GoalArrived(goal))
        if rng.random() < 0.2:  # While it is being proved.
            self.after(rng.uniform(0, 0.3), self._add_post, goal)
        if rng.random() < 0.1:
            self.after(rng.uniform(0, 1.2), self._cancel, goal)

    def _cancel(self, goal):
        self.judge.on_cancel(goal)
        self._handle(events.CancelRequested(goal))

    def _plan_the_run(self, goal):
        rng, scenario = self.rng, self.scenario
        span = goal.path.times[-1] / scenario.scaling + (scenario.pause or (0, 0))[1]
        for _ in range(rng.choice([0, 1, 1, 2, 4])):
            self.after(rng.uniform(0, span), self._add_post, goal)
        if scenario.mishap and goal.number == 0:
            self.after(rng.uniform(0, span), self._go_wrong, scenario.mishap)
        if len(self.goals) < scenario.goals and not self._sending and rng.random() < 0.3:
            self._later_goal(rng.uniform(0, span))

    # The scene.

    def _add_post(self, goal):
        since = self.plant.place * (self.plant.mover is goal and self.rng.random() < 0.8)
        self.posts = (*self.posts[-2:], self.scenario.post_near(goal.path, since))
        self.after(self.rng.uniform(0, 0.1), self._fetch)

    def _refresh(self):
        self._fetch()
        self.after(0.6, self._refresh)

    def _fetch(self):
        """Scenes come in their order, as one thread fetches them."""
        if self.posts != self._cell_posts:
            solver = cache(partial(solver_among, self.posts))
            self._cell = Cell(ROBOT, solver, self.scenario.settings, turn=600.0)
            self._cell_posts = self.posts
        cell = self._cell if self.now >= self._scene_lost_until else "the scene is unusable"
        world = World(self.scenario.settings, cell, self.now, state_timeout=STATE_TIMEOUT)
        self._world_time = max(self._world_time, self.now + self.rng.uniform(0, 0.03)) + 1e-9
        self.after(self._world_time - self.now, self._on_world, world, self.posts)

    def _on_world(self, world, posts):
        self.judge.on_world(posts if isinstance(world.cell, Cell) else ())
        self._handle(world)

    # The controller and the arm.

    def _on_goal(self, goal, path):
        if self._is_there and self.judge.is_first_delivery(goal):
            self.plant.start(goal, path)
            self._message(self._handle, events.ControllerAnswered(goal, True))

    def _on_result(self, goal, response):
        self.judge.on_result(goal, response)
        self._results[goal] = response
        if goal in self._asked:
            self._on_result_asked(goal)

    def _on_result_asked(self, goal):
        self._asked.add(goal)
        if self._is_there and goal in self._results:
            self._message(self._handle, events.ControllerEnded(goal, self._results[goal]))

    def _step(self):
        rng, scenario, plant = self.rng, self.scenario, self.plant
        self.after(STEP, self._step)
        self._steps += 1
        plant.step()
        self.judge.on_step()
        if self.gate.is_busy:
            self._handle(events.Tick())
        if self._steps % scenario.state_steps:
            return
        errors = [min(max(rng.gauss(0, 1), -2), 2) * scenario.noise * unit for unit in (0.1, 1)]
        pose = [value + error for value, error in zip(plant.pose, errors)]
        is_reported = plant.goal or (scenario.publishes_state and self.gate.is_admitting)
        if is_reported and self._is_there and self._steps % 4 == 0:
            named = dict(zip(JOINTS, pose))
            self._message(
                self._handle, events.ControllerReported("arm", self.ros, named, bool(plant.goal))
            )
        # No more than two states in a row are lost, unless the seed is rough.
        may_be_lost = self._steps % (3 * scenario.state_steps) or not scenario.is_calm
        if self.now < self._silent_until or (may_be_lost and rng.random() < scenario.state_loss):
            return
        for _ in range(1 + (rng.random() < scenario.repeats)):
            delay = scenario.state_delay + rng.uniform(0, scenario.jitter)
            self.after(delay, self._on_state, self._frozen or pose, self.ros, self.now)

    def _on_state(self, pose, stamp, taken):
        readings = {n: Reading(q, stamp, self.ros, self.now) for n, q in zip(JOINTS, pose)}
        self._handle(events.StateArrived(readings))
        self.judge.on_state(pose, taken)

    def _go_wrong(self, mishap):
        plant = self.plant
        self.judge.on_mishap(mishap)
        match mishap:
            case "drift":
                plant.drift = self.rng.choice([-0.6, 0.6])
            case "freeze":
                self._frozen = plant.pose
            case "silence":
                self._silent_until = self.now + 1.0
            case "replace":  # By a message on the controller's topic, which ends at once.
                plant.finish(Response(Status.SUCCEEDED))
            case "abort":
                plant.finish(Response(Status.ABORTED, -4, "off its path"))
            case "controller":
                self._set_controller(False)
                plant.finish(Response(Status.UNKNOWN))
                self.after(self.rng.choice([0.1, 0.5]), self._set_controller, True)
            case "gate":
                self.gate = Gate()
                self._handle(events.ControllerSeen("arm", True))
                self._fetch()
                self._later_goal(0.1)
            case "clock":
                self.epoch -= 5 * 10**9
            case "scene":
                self._scene_lost_until = self.now + 0.5
                self._fetch()

    def _set_controller(self, is_there):
        self._is_there = is_there
        self._handle(events.ControllerSeen("arm", is_there))
