"""Which inputs of a Sobol study matter most: study.json's `sensitivity`, and its plot."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from studies.case import key_kind
from studies.common.units import parse_quantity
from studies.sweep.designs import sobol_fractions
from studies.sweep.indices import Input, sobol_indices
from studies.sweep.labels import in_sentence
from studies.sweep.study import Study
from studies.sweep.table import Column, Row, axis_column, explored_results, is_life
from studies.sweep.variables import Variable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_EXPLAINED = 0.8
SOUND_EXPLAINED = 0.95  # from here, the indices of test functions are within 0.04
_SAMPLES_PER_INPUT = 4  # at the least, and as many again
_LEAST_SOLVED = 2 / 3  # of the samples
_MOST_SAMPLES = 1024  # more would cost time, and move no index
_MOST_LEVELS = 64  # a key with more is taken as continuous
_DRAWS = 4096
_LEVEL = 2e-5  # relative range of a result that does not vary, to a row's six figures
_NEGLIGIBLE = 0.01
_DIRECTIONS = {1: "raises", -1: "lowers", 0: None}


def sensitivity(study: Study, rows: Sequence[Row], columns: Sequence[Column]) -> list[dict[str, Any]]:
    """Rank the inputs for the peak root stress, and for each other result that the study asks for."""
    drawn = (
        zip(study.variables, sobol_fractions(study).T, strict=True) if study.options.method == "sobol" else ()
    )
    inputs = {axis_column(columns, each.key): _input(each, u, study.units) for each, u in drawn}
    inputs = {column: each for column, each in inputs.items() if each.functions.size}
    if len(inputs) < 2:
        return []
    return [_ranking(result, inputs, rows) for result in explored_results(study, columns)]


def _input(variable: Variable, fractions: np.ndarray, units: str) -> Input:
    """Describe a key as it was drawn: evenly along its range, or along the range's logarithm, or from its values."""
    if variable.span and not 0 < variable.levels <= _MOST_LEVELS:
        return Input.uniform(fractions)
    is_ordered = bool(key_kind(variable.key)) and not any(
        isinstance(each, list | dict) for each in variable.values
    )

    def identity(value: Any) -> Any:
        return parse_quantity(value, variable.kind, units) if is_ordered else repr(value)

    # Only a range of whole numbers on a log scale has some values likelier than others.
    count = _DRAWS if variable.log else variable.levels
    draws = Counter(identity(variable.at((index + 0.5) / count)) for index in range(count))
    level_of = {each: index for index, each in enumerate(sorted(draws))}
    levels = np.array([level_of[identity(variable.at(float(u)))] for u in fractions])
    chances = np.array([draws[each] / count for each in level_of])
    if len(chances) > _MOST_LEVELS:
        middles = np.cumsum(chances) - chances / 2
        return Input(Input.uniform(middles[levels]).functions, is_ordered)
    return Input.discrete(levels, chances, is_ordered)


def _ranking(result: Column, inputs: Mapping[Column, Input], rows: Sequence[Row]) -> dict[str, Any]:
    values = np.array([row.get(result.key) if row["status"] == "ok" else None for row in rows], dtype=float)
    if is_life(result.source):
        values = np.log(np.where(values > 0, values, np.nan))
    solved = np.flatnonzero(np.isfinite(values))
    used = solved[:_MOST_SAMPLES]
    record = {
        "result": result.source,
        "label": result.label,
        "samples": len(used),
        "explained": None,
        "inputs": [],
    }
    subject = in_sentence(result.label)
    if cause := _too_little(values[solved], len(rows), len(inputs)):
        return record | {"text": f"The inputs are not ranked for {subject}: {cause}"}
    found = sobol_indices(
        [Input(each.functions[used], each.ordered) for each in inputs.values()], values[used]
    )
    record["explained"] = round(found.explained, 4)
    fitted = f"a polynomial fitted to {'its logarithm in ' * is_life(result.source)}{len(used)} designs"
    quality = (
        f"{fitted} predicts {explained_text(found.explained)} of the variance in designs left out of the fit"
    )
    if found.explained < LEAST_EXPLAINED:
        fix = "Raise samples, or narrow the ranges."
        text = (
            f"The inputs are not ranked for {subject}: {quality}, and {LEAST_EXPLAINED:.0%} is needed. {fix}"
        )
        return record | {"text": text}
    ranked: list[dict[str, Any]] = [
        {
            "key": column.source,
            "label": column.label,
            "alone": round(float(found.alone[index]), 3),
            "total": round(float(found.total[index]), 3),
            "direction": _DIRECTIONS[int(found.direction[index]) * (found.total[index] >= _NEGLIGIBLE)],
        }
        for index, column in enumerate(inputs)
    ]
    text = f"These are Sobol indices over the study's ranges: {quality}."
    if found.explained < SOUND_EXPLAINED:
        text += " So they are rough, and may be out by 15 points. Raise samples."
    if missing := len(rows) - len(solved):
        text += f" The fit is extended over the {missing} designs that have no such result."
    return record | {"inputs": sorted(ranked, key=lambda each: -each["total"]), "text": text}


def _too_little(values: np.ndarray, samples: int, inputs: int) -> str:
    """Say why these values cannot give a ranking, if they cannot."""
    least = _SAMPLES_PER_INPUT * (inputs + 1)
    if len(values) < _LEAST_SOLVED * samples:
        return (
            f"only {len(values)} of the {samples} designs have that result, and two thirds are needed. "
            "Narrow the ranges to designs that can be solved."
        )
    if len(values) < least:
        return f"{len(values)} solved designs are too few for {inputs} inputs. Raise samples to at least {least}."
    if np.ptp(values) <= _LEVEL * np.abs(values).max():
        return "it is the same in every design."
    return ""


def percent_text(fraction: float) -> str:
    """Show an index to the nearest point, which is all that it deserves."""
    return f"{fraction:.0%}" if fraction >= _NEGLIGIBLE else "under 1%"


def ranking_rows(record: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """Give a ranking as a table of text, whose first row is its header."""
    return [
        ("Input", "Variance, in all", "Alone", "More of it"),
        *(
            (
                each["label"],
                percent_text(each["total"]),
                percent_text(each["alone"]),
                f"{each['direction']} the result" if each["direction"] else "",
            )
            for each in record["inputs"]
        ),
    ]


def bars(records: Sequence[Mapping[str, Any]], name: str) -> "Figure":
    """Draw each ranking as bars, the input that matters most on top."""
    from studies.common.fonts import LetteredFigure

    heights = [1.1 + 0.36 * len(each["inputs"]) for each in records]
    figure = LetteredFigure(figsize=(7.5, 0.9 + sum(heights)), layout="constrained")
    axes = figure.subplots(len(records), squeeze=False, height_ratios=heights)[:, 0]
    for panel, record in zip(axes, records, strict=True):
        inputs = record["inputs"]
        places = range(len(inputs))
        whole = panel.barh(
            places, [100 * each["total"] for each in inputs], color="#9ccbe6", label="With other inputs"
        )
        panel.barh(places, [100 * each["alone"] for each in inputs], color="#0072b2", label="Alone")
        texts = [", ".join(filter(None, (percent_text(each["total"]), each["direction"]))) for each in inputs]
        panel.bar_label(whole, texts, padding=4)
        panel.set_yticks(places, [textwrap.fill(each["label"], 30) for each in inputs])
        panel.invert_yaxis()
        panel.set_xlim(0, 125)  # with room for the words beside a full bar
        panel.set_xticks(range(0, 101, 20))
        subject = "the logarithm of " * is_life(record["result"]) + in_sentence(record["label"])
        panel.set_xlabel(textwrap.fill(f"Fraction of the variance of {subject}, %", 64))
        explained = explained_text(record["explained"])
        quality = f"The fit to {record['samples']} designs predicts {explained} of that variance"
        panel.set_title(quality, fontsize="small", color="0.35", loc="right")
        panel.spines[["top", "right"]].set_visible(False)
    figure.suptitle(textwrap.fill(name, 70))
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="outside lower center", ncols=2, frameon=False)
    return figure


def explained_text(fraction: float) -> str:
    """Show the fit's quality, rounded down so that it never looks better than it is."""
    return f"{int(1000 * max(fraction, 0)) / 10:g}%"
