"""Studies: study file → designs → worker processes → store → table and plots."""

from studies.sweep.public import load_study_case, load_study_result, run_study

__all__ = ["load_study_case", "load_study_result", "run_study"]
