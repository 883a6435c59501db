"""Settings that fit a run. They rest on what was seen once, with the gate's own room to spare."""

from dataclasses import replace

from jte_ros.guard.history import unit
from jte_ros.guard.reports import suggestion
from jte_ros.model.problem import Problem
from jte_ros.model.selection import select
from jte_ros.report.review.results import Advice
from jte_ros.review.runs import ReviewedRun


def advise(problem: Problem, run: ReviewedRun, latency: float) -> Advice:
    """For an arm that may start to move a `latency` [s] after its goal.

    A joint that was not seen keeps its stated accuracy, or else is taken to be as bad as the worst.
    """
    robot, joints = problem.robot, run.facts().joints

    def with_room(name: str, value: float) -> float:
        return float(f"{suggestion(value / unit(robot, name)) * unit(robot, name):.2g}")

    free = robot.joint_names if problem.joints is None else problem.joints
    worst = max(figures.deviation / unit(robot, name) for name, figures in joints.items())
    accuracy = {
        name: with_room(name, joints[name].deviation)
        if name in joints
        else problem.accuracy.get(name, with_room(name, worst * unit(robot, name)))
        for name in free
    }
    # An accuracy sets the weights, and so changes what a tolerance means.
    weights = dict(zip(robot.joint_names, select(replace(problem, accuracy=accuracy))[1]))
    needs = [joints[n].deviation / weights[n] for n in free if n in joints and weights[n]]
    path_tolerance = {
        name: with_room(name, joints[name].error + (latency + run.start_doubt) * speed)
        for name, speed in run.top_speeds.items()
    }
    return Advice(accuracy, suggestion(max([run.deviation, *needs])), path_tolerance, latency)
