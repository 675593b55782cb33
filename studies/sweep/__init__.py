"""Studies: study file → designs → worker processes → store → table and plots."""

from studies.sweep.folder import load_study_result
from studies.sweep.recall import load_study_case
from studies.sweep.running import run_study

__all__ = ["load_study_case", "load_study_result", "run_study"]
