"""Each hand formula beside the finite-element result that means the same."""

from studies.case import Case
from studies.common.endings import words_of
from studies.result.step import StepRecord
from studies.result.summary import Comparison, Summary

_MEAN_PRESSURE = "mean flank pressure"
_PEAK_ROOT = "peak root von Mises"
_BAND_PRESSURE = "band pressure"
_CROWDED_PRESSURE = "flank pressure where the load crowds"
_SLEEVE_TENSION = "sleeve root tension"
_HUB_TENSION = "hub root tension"
_SHAFT_ROOT = "shaft root von Mises"
# Source, key, and its counterpart if it has one.
_FORMULAS = (
    ("gleason", "surface_MPa", _MEAN_PRESSURE),
    ("gleason", "equivalent_surface_MPa", _MEAN_PRESSURE),
    ("gleason", "shear_MPa", None),
    ("statics", "flank_pressure_MPa", _MEAN_PRESSURE),
    ("statics", "clamped_flank_pressure_MPa", _MEAN_PRESSURE),
    ("statics", "shear_MPa", None),
    ("dudley", "compressive_MPa", _MEAN_PRESSURE),
    ("dudley", "sleeve_stress_MPa", _SLEEVE_TENSION),
    ("dudley", "shaft_von_mises_MPa", _SHAFT_ROOT),
    ("dudley", "bursting_stress_MPa", _HUB_TENSION),
    ("dudley", "flank_pressure_MPa", _MEAN_PRESSURE),
    ("dudley", "crowned_flank_pressure_MPa", _BAND_PRESSURE),
    ("dudley", "shear_MPa", None),
    ("dudley", "von_mises_MPa", _PEAK_ROOT),
    ("estimate", "root_von_mises_MPa", _PEAK_ROOT),
)


def _counterparts(case: Case, step: StepRecord) -> dict[str | None, float | None]:
    held, loaded = (step.members[name] for name in case.members)
    mean_pressure = step.flanks["drive"].mean_pressure_MPa
    crowded = None
    if step.line_load and step.effective_length_mm:
        edges = step.line_load.edges_mm
        crowded = mean_pressure * (edges[-1] - edges[0]) / step.effective_length_mm
    return {
        None: None,
        _MEAN_PRESSURE: mean_pressure,
        _CROWDED_PRESSURE: crowded,
        _PEAK_ROOT: step.peak_root_von_mises_MPa,
        _BAND_PRESSURE: step.band_pressure_MPa,
        _SLEEVE_TENSION: held.root_principal_MPa,
        _HUB_TENSION: held.root_principal_MPa,
        _SHAFT_ROOT: loaded.root_von_mises_MPa,
    }


def comparison(case: Case, summary: Summary) -> list[Comparison]:
    """Set each formula beside its counterpart, and give the peak root stress as a multiple of it."""
    rows = []
    for source, key, counterpart in _FORMULAS:
        values = summary.handbook.get(source, {})
        if not values.get(key):
            continue
        step = summary.steps[values["step"]]
        # A formula that takes part of the length to work gives the pressure on that part.
        crowds = counterpart == _MEAN_PRESSURE and step.line_load
        measure = _CROWDED_PRESSURE if crowds else counterpart
        rows.append(
            Comparison(
                formula=f"{source.capitalize()} {words_of(key)}",
                formula_MPa=values[key],
                like=measure,
                like_MPa=_counterparts(case, step)[measure],
                peak_root_ratio=step.peak_root_von_mises_MPa / values[key],
            )
        )
    return rows
