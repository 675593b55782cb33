"""A study from its file to its folder."""

import importlib
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.case.loading import Source
from studies.case.overrides import Overrides
from studies.case.typed import typed_toml
from studies.common.errors import InputError, NoSolutionError
from studies.common.machine import cores
from studies.sweep import doubts, following, notes, table
from studies.sweep import folder as files
from studies.sweep.designs import Design, designs
from studies.sweep.recall import recorded
from studies.sweep.results import PEAK, SAFETY_FACTOR
from studies.sweep.rows import Rows
from studies.sweep.study import Study, load_study
from studies.sweep.worker import Worker

if TYPE_CHECKING:
    from studies.sweep.optimise import Optimisation
    from studies.sweep.pool import Pool

TIMEOUT = 1800.0
_MOST_WORKERS = 1024
_LONGEST_TIMEOUT = 1_000_000  # seconds
_MOST_WARM = 2  # workers that start before it is known how many fit in memory


def run_study(
    source: Source,
    folder: str | Path,
    overrides: Overrides = (),
    *,
    optimize: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float = TIMEOUT,
    progress: Callable[[str], None] = lambda message: None,
) -> dict[str, Any]:
    """Run a study file, a bundled study or a mapping into `folder`, and return what its study.json holds.

    `overrides` apply to the base case, and `timeout` is in seconds for each case. After Ctrl-C, or if
    a cluster is lost, which raises NoSolutionError, the table is written with its unsolved rows pending.
    """
    start = time.perf_counter()
    folder = Path(folder)
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"--workers {workers} is out of range. Give from 1 to {_MOST_WORKERS}.")
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise InputError(
            f"--timeout {timeout:g} is out of range. Give seconds, above 0 and at most {_LONGEST_TIMEOUT}."
        )
    study = load_study(source, overrides, optimize)
    table.asked_results(study)
    with ExitStack() as stack:
        is_new = scheduler is None and not (folder / files.STORE).exists()
        warm = [
            stack.enter_context(closing(Worker()))
            for _ in range(is_new * min(_MOST_WARM, workers or cores()))
        ]
        for worker in warm:
            worker.warm_up()
        tried = _checked_designs(study, folder, progress)

        from studies.sweep.pool import Pool

        pool = Pool(folder / files.STORE, workers, scheduler, timeout, progress, warm)
        return _solve_and_publish(study, tried, folder, pool, progress, start)


def _checked_designs(study: Study, folder: Path, progress: Callable[[str], None]) -> list[Design]:
    """Return the designs that are known beforehand, once the folder is ours."""
    optimizing = study.options.method == "optimize"
    if not optimizing:
        progress("Checking the designs")
    tried = [] if optimizing else designs(study)
    files.claim(folder, optimizing)
    return tried


def _load_writers() -> None:
    """Load what draws the plots and writes the workbook, while a core is free."""
    for module in ("studies.sweep.plots", "openpyxl"):
        importlib.import_module(module)


def _solve_and_publish(
    study: Study,
    tried: list[Design],
    folder: Path,
    pool: "Pool",
    progress: Callable[[str], None],
    start: float,
) -> dict[str, Any]:
    from studies.sweep.cluster import ClusterLostError

    search = None
    if study.options.method == "optimize" and study.goal:
        from studies.sweep.optimise import Optimisation

        search = Optimisation(study, study.goal, pool, progress, tried)
    rows = Rows(study, tried, pool.summary)

    def publish(complete: bool) -> dict[str, Any]:
        made = rows.finish(lambda done: progress(f"Writing the table and plots: {done:.0%}"))
        return _publish(folder, study, tried, made, pool, search, start, complete)

    try:
        with pool, _answering_ctrl_c(progress):
            if search:
                search.run()
            else:
                _announce(tried, progress)
                pool.solve([each.case for each in tried if each.case], progress, rows.prepare, _load_writers)
    except KeyboardInterrupt:
        if pool.computed:
            publish(complete=False)
        raise
    except ClusterLostError as error:
        progress(str(error))
        pending = publish(complete=False)["counts"].get("pending", 0)
        raise NoSolutionError(
            f"{error} Finished cases are kept in {folder}, and {pending} are pending. "
            "Start the cluster again, or leave out --scheduler, and the same command goes on."
        ) from error
    return publish(complete=True)


@contextmanager
def _answering_ctrl_c(progress: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        progress("Stopping. Finished cases are stored: Ctrl-C again skips the table")
        raise


def _announce(tried: Sequence[Design], progress: Callable[[str], None]) -> None:
    faults = [(number, each.fault) for number, each in enumerate(tried, 1) if each.fault]
    first = f". Case {faults[0][0]}: {faults[0][1]}" if faults else ""
    progress(f"Checked {len(tried)} designs: {len(faults) or 'none'} invalid{first}")


def _publish(
    folder: Path,
    study: Study,
    tried: Sequence[Design],
    rows: Sequence[table.Row],
    pool: "Pool",
    search: "Optimisation | None",
    start: float,
    complete: bool,
) -> dict[str, Any]:
    from studies.sweep.plots import plots
    from studies.sweep.sensitivity import sensitivity

    rows, followers = following.with_followers(study, tried, rows)
    columns = [*table.columns(study, rows), *followers]
    followed = list(following.sentences(study, rows, columns))
    cases = [each.case for each in tried if each.case]
    failures = [search.failure] if complete and search and search.failure else []
    best_rows = [] if search or not complete else list(notes.best_rows(study, rows, columns))
    rankings = sensitivity(study, rows, columns) if complete else []
    chosen = rows[search.best[0]] if search and search.best else None
    drawn = list(plots(study, tried, rows, columns, rankings, chosen))
    document = {
        "format": files.FORMAT,
        "name": study.options.name,
        "description": study.options.description,
        "method": study.options.method,
        "units": study.units,
        "complete": complete,
        "varied": study.varied,
        "best_rows": best_rows,
        "notes": [
            *best_rows,
            *notes.held_and_following(study, tried, followed),
            *notes.assumptions(cases),
        ],
        "following": followed,
        "warnings": [
            *doubts.warnings(study, rows, cases),
            *failures,
            *pool.warnings,
            *files.warnings(folder, has_best=chosen is not None),
        ],
        "implausible": doubts.implausible(rows),
        "counts": dict(Counter(row["status"] for row in rows)),
        "computed": len(pool.computed),
        "solver_version": pool.store.solver_version,
        "seconds": {"total": time.perf_counter() - start},
        "columns": [
            {key: getattr(each, key) for key in ("key", "label", "unit", "main", "role")} for each in columns
        ],
        "rows": [{each.key: row.get(each.key) for each in columns} for row in rows],
        "plots": [{"file": each.file, "title": each.title} for each in drawn],
        "best": _best(search, rows, columns) if search else None,
        "sensitivity": rankings,
        "designs": recorded([each.case for each in tried]),
    }
    best = tried[search.best[1]].case if search and search.best else None
    with files.locked(folder):
        files.save(folder, document, drawn, typed_toml(best) if best else None)
    return document


def _best(
    search: "Optimisation", rows: Sequence[table.Row], columns: Sequence[table.Column]
) -> Mapping[str, Any] | None:
    if not search.best:
        return None
    coarse, fine = (rows[index] for index in search.best)
    names = [name for name in search.goal.names if name not in search.goal.inputs]
    names += [PEAK, SAFETY_FACTOR] if search.goal.result in search.goal.inputs else []
    lines = [
        f"The {search.goal} that the search found is case {coarse['case']}: "
        f"{notes.describe(coarse, columns, search.study.varied)}.",
        f"On the search's mesh: {notes.describe(coarse, columns, names)}.",
        f"Confirmed on a finer mesh (case {fine['case']}): {notes.describe(fine, columns, names)}.",
    ]
    lines.append(f"Its verdict is {fine['verdict']}. {fine['reasons']}".strip())
    lines += filter(None, [search.how_near(), search.what_stops_it()])
    return {"file": files.BEST, "case": coarse["case"], "confirmed_case": fine["case"], "lines": lines}
