import itertools
import json
import shutil
from collections import defaultdict
from pathlib import Path

import pytest

from studies import check, load_case
from studies.report.compare.comparison import Comparison
from studies.report.compare.sources import opened
from studies.result.folder import with_files

RELEASES = Path(__file__).parents[2] / "release"


@pytest.fixture
def saved(tmp_path):
    """Saves a summary in a folder of its own."""
    numbers = itertools.count()

    def save(summary):
        folder = tmp_path / f"saved-{next(numbers)}"
        folder.mkdir()
        (folder / "summary.json").write_text(json.dumps(with_files(summary, defaultdict(lambda: "none.vtu"))))
        return folder

    return save


@pytest.fixture
def compared(saved):
    """Compares folders or summaries, with nothing solved."""

    def compare(*each):
        folders = [saved(one) if isinstance(one, dict) else one for one in each]
        return Comparison.of(opened(list(map(str, folders)), []))

    return compare


@pytest.fixture
def checked():
    return lambda source, *settings: check(load_case(source, settings))


@pytest.fixture
def released(tmp_path):
    """Copies what a release saved, as in "0.1.0/sector"."""
    return lambda name: shutil.copytree(RELEASES / name, tmp_path / name.replace("/", "-"))
