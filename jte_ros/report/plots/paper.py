"""Figure 2 of arXiv 2104.08896: the clearance of each sample in each proved box."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_lowercase

from matplotlib.figure import Figure

from jte_ros.report.formats import rounded_down
from jte_ros.report.paper import Experiment
from jte_ros.report.plots.axes import ARM, WITNESS, save


def plot_samples(experiments: Sequence[Experiment], path: Path) -> None:
    """Draw the three planar cases in one row, and the GP50's four in another."""
    figure = Figure(figsize=(13, 6), constrained_layout=True)
    top, bottom = figure.subplots(2, 4)
    for axes, letter, experiment in zip([*top[:3], *bottom], ascii_lowercase, experiments):
        millimetres, tolerance = 1e3 * experiment.clearances, experiment.sos.tolerance
        label = "a uniform sample of the proved box"
        axes.plot(millimetres, ".", color=ARM, ms=1.5, label=label, rasterized=True)
        axes.axhline(0, color=WITNESS, label="the half plane")
        axes.set_title(f"({letter}) {experiment.case}, λ = {rounded_down(tolerance)} rad", size=11)
        axes.set(xlabel="sample", ylabel="clearance [mm]", xlim=(0, len(millimetres)))
    top[3].set_axis_off()
    top[3].legend(*top[0].get_legend_handles_labels(), loc="center", markerscale=6, frameon=False)
    save(figure, path)
