"""Running the command as a whole process, for its time and peak memory."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tomli_w

CHECKOUT = Path(__file__).parents[1]
PACKAGES = ("geometry", "fea", "studies")


def compile_packages(tree):
    """Write the bytecode, as installing does, so that no timed run has to compile."""
    for package in PACKAGES:
        compileall.compile_dir(tree / package, quiet=1)


def timed_run(case, *settings, report=False, flags=()):
    """The summary, the seconds and the peak GB of the largest process."""
    compile_packages(CHECKOUT)
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "studies", "run", case, "--json", "--out", folder, *flags]
        line += [f"--set={each}" for each in settings] + ["--no-report"] * (not report)
        start = time.perf_counter()
        with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            printed, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
        return json.loads(printed), time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def median_run(case, *settings, report=False):
    return sorted((timed_run(case, *settings, report=report) for _ in range(3)), key=lambda each: each[1])[1]


def timed_case(raw, *settings, timer=median_run):
    """The seconds and the peak GB for a case given as a mapping, which must solve."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(tomli_w.dumps(raw))
        summary, seconds, memory = timer(str(path), *settings)
    assert summary["status"] == "ok", summary["message"]
    return seconds, memory
