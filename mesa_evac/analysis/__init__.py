"""Measures of flow, clogging and pressure: functions from tables to tables, and their plots."""

from mesa_evac.analysis.blocking import blocking_structures, contact_clusters, contact_graph
from mesa_evac.analysis.floor_plots import (
    plot_blocking_structures,
    plot_contact_clusters,
    plot_pressure,
    plot_pressure_map,
    plot_stream_lines,
)
from mesa_evac.analysis.gatherers import BlockingProbability, CrowdMap, PressureProfile
from mesa_evac.analysis.knee import plot_two_segment_fit, two_segment_fit
from mesa_evac.analysis.lattice import (
    autocorrelation_times,
    axis_profiles,
    plot_autocorrelation,
    plot_axis_profiles,
    plot_running_flux,
    plot_site_map,
    running_flux,
)
from mesa_evac.analysis.passages import (
    burst_sizes,
    discharge_curve,
    exit_use,
    gap_survival,
    mean_flow,
    passage_gaps,
    sliding_flow,
)
from mesa_evac.analysis.plots import (
    plot_blocking_probability,
    plot_burst_sizes,
    plot_discharge_curve,
    plot_exit_use,
    plot_gap_survival,
    plot_mean_flow,
    plot_passage_gaps,
    plot_person_history,
    plot_pressure_profile,
    plot_sliding_flow,
)
from mesa_evac.analysis.pressures import person_history, pressure, velocities
from mesa_evac.analysis.tail import power_law_tail

__all__ = [
    "BlockingProbability",
    "CrowdMap",
    "PressureProfile",
    "autocorrelation_times",
    "axis_profiles",
    "blocking_structures",
    "burst_sizes",
    "contact_clusters",
    "contact_graph",
    "discharge_curve",
    "exit_use",
    "gap_survival",
    "mean_flow",
    "passage_gaps",
    "person_history",
    "plot_autocorrelation",
    "plot_axis_profiles",
    "plot_blocking_probability",
    "plot_blocking_structures",
    "plot_burst_sizes",
    "plot_contact_clusters",
    "plot_discharge_curve",
    "plot_exit_use",
    "plot_gap_survival",
    "plot_mean_flow",
    "plot_passage_gaps",
    "plot_person_history",
    "plot_pressure",
    "plot_pressure_map",
    "plot_pressure_profile",
    "plot_running_flux",
    "plot_site_map",
    "plot_sliding_flow",
    "plot_stream_lines",
    "plot_two_segment_fit",
    "power_law_tail",
    "pressure",
    "running_flux",
    "sliding_flow",
    "two_segment_fit",
    "velocities",
]
