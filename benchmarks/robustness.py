"""Seeded designs of every form must solve, or disengage, with no setting touched: python -m benchmarks.robustness

Each outcome is added to a file as it comes, so a run can be stopped and resumed, or split with --part.
"""

import argparse
import json
import statistics
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.clutch_designs import random_clutch
from benchmarks.designs import random_case, random_ring
from benchmarks.drawn import solve_each
from benchmarks.gear_designs import random_gear
from benchmarks.rotor_designs import random_rotor
from benchmarks.semi_universal_designs import random_semi_universal
from benchmarks.spline_designs import random_spline
from studies import run
from studies.analysis.structure import Structure
from studies.common.files import write_text

FORMS = {
    "curvic": (30, partial(random_case, kind="curvic")),
    "hirth": (19, partial(random_case, kind="hirth")),
    "spiral": (5, partial(random_case, kind="spiral")),
    "face-ring": (7, random_ring),
    "gear": (4, random_gear),
    "spline": (10, random_spline),
    "clutch": (15, random_clutch),
    "semi-universal": (2, lambda seed: random_semi_universal(seed)[0]),
    "rotor": (8, random_rotor),
}
"""Each form's share in a hundred designs, which is less for the dearer ones, and what draws it."""
MOST_RING_TEETH = 20
"""A whole ring with more gives way to another whole ring, for its cost."""
MAY_DISENGAGE = ("face-ring", "rotor")
"""The others are drawn with the hand formula's clamp or more. A bolt can lose it to spin, heat and embedding."""
_GOLDEN = (5**0.5 - 1) / 2
_STATUSES = ("ok", "disengaged", "failed")


def form_of(index):
    """Deal the forms so that any run of designs has nearly their shares."""
    ends = np.cumsum([share for share, _ in FORMS.values()])
    return list(FORMS)[np.searchsorted(ends, index * _GOLDEN % 1 * ends[-1], side="right")]


def design(seed, index):
    """Draw one design, which depends on no other."""
    rng = np.random.default_rng([seed, index])
    _, draw = FORMS[form_of(index)]
    case = draw(int(rng.integers(2**31)))
    if Structure.of(case).whole_ring:
        while case.coupling.teeth > MOST_RING_TEETH or not Structure.of(case).whole_ring:
            case = draw(int(rng.integers(2**31)))
    return case


def row_of(index, case, outcome):
    return {
        "index": index,
        "form": form_of(index),
        "whole_ring": Structure.of(case).whole_ring,
        "history": bool(case.steps),
        "status": outcome.status,
        "message": outcome.message,
        "part_unsolved": bool({"part_unsolved", "reversed_unsolved"} & set(outcome.codes)),
        "worst_check": outcome.worst_check,
        "seconds": round(outcome.seconds, 2),
    }


def is_failure(row):
    return row["status"] == "failed"


def is_surprise(row):
    """It disengaged, although its clamp is above the hand formula's limit."""
    return row["status"] == "disengaged" and row["form"] not in MAY_DISENGAGE


def holds_with_the_clamp_it_asks_for(path):
    needed = run(path).summary["clamp_needed_N"]
    return run(path, {"loads.clamp": 1.001 * needed}).summary["status"] == "ok"


def read_rows(folder):
    """Return the outcomes of every part so far, by index. A line that was cut short is solved again."""
    rows = {}
    for path in sorted(folder.glob("outcomes-*.jsonl")):
        for line in path.read_text(encoding="utf-8").splitlines():
            if line.endswith("}"):
                row = json.loads(line)
                rows[row["index"]] = row
    return rows


def table(rows):
    """Yield the lines of a Markdown table, with a row for each form and one for all."""
    counts = ("designs", "whole rings", "histories", *_STATUSES, "a part unsolved")
    titles = ("form", *counts, "worst check", "median s", "longest s", "total min")
    yield f"| {' | '.join(titles)} |"
    yield "|---" * len(titles) + "|"
    for form in (*FORMS, "all"):
        if not (own := [row for row in rows if form in (row["form"], "all")]):
            continue
        seconds = [row["seconds"] for row in own]
        cells = (
            form,
            len(own),
            *(sum(row[key] for row in own) for key in ("whole_ring", "history")),
            *(sum(row["status"] == status for row in own) for status in _STATUSES),
            sum(row["part_unsolved"] for row in own),
            f"{max(row['worst_check'] for row in own):.0e}",
            *(f"{each:.1f}" for each in (statistics.median(seconds), max(seconds), sum(seconds) / 60)),
        )
        yield f"| {' | '.join(map(str, cells))} |"


def _arguments(words):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.robustness", description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument(
        "form", nargs="?", choices=FORMS, help="solve only those of the COUNT that are of this form"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, help="default: one for each core")
    parser.add_argument(
        "--part", type=int, nargs=2, default=(1, 1), metavar=("K", "N"), help="the Kth of N parts"
    )
    parser.add_argument("--out", type=Path, default=Path("runs/robustness"), help="delete it to start afresh")
    given = parser.parse_args(words)
    if not 1 <= given.part[0] <= given.part[1]:
        parser.error("--part K N needs K from 1 to N")
    if given.count < 1 or given.seed < 0 or (given.workers is not None and given.workers < 1):
        parser.error("COUNT and --workers must be at least 1, and --seed at least 0")
    return given


def main(words=None):
    """Return 1 if any design failed."""
    given = _arguments(words)
    part, parts = given.part
    folder = given.out / f"seed-{given.seed}"
    folder.mkdir(parents=True, exist_ok=True)
    wanted = [index for index in range(given.count) if given.form in (None, form_of(index))]
    done = read_rows(folder)
    left = [index for index in wanted[part - 1 :: parts] if index not in done]
    with (folder / f"outcomes-{part}.jsonl").open("a", encoding="utf-8") as file:
        for index, case, outcome in solve_each(partial(design, given.seed), left, given.workers):
            row = row_of(index, case, outcome)
            if is_failure(row) or is_surprise(row) or row["part_unsolved"]:
                write_text(folder / f"design-{index}.toml", case.to_toml())
            print(f"\n{json.dumps(row)}", end="", file=file, flush=True)  # a stop may have cut the last line
            print(index, row["form"], row["status"], f"{row['seconds']:.1f} s", file=sys.stderr, flush=True)
    done = read_rows(folder)
    rows = [done[index] for index in wanted if index in done]
    print(*table(rows), sep="\n")
    if len(rows) < len(wanted):
        print(f"{len(wanted) - len(rows)} designs of other parts are still to be solved.")
    failures = list(filter(is_failure, rows))
    for row in filter(is_surprise, rows):
        path = folder / f"design-{row['index']}.toml"
        if holds_with_the_clamp_it_asks_for(path):
            print(f"{path}: {row['message']} With that it solves.")
        else:
            failures.append(row)
    for row in failures:
        print(folder / f"design-{row['index']}.toml", row["message"], sep=": ")
    return int(bool(failures))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command resumes.")
