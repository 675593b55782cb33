import signal
import subprocess
import sys
import time

import psutil
import pytest

COARSE = """
[set]
"mesh.fillet_elements" = 2
"mesh.flank_elements" = 2
"mesh.face_elements" = 2
"""


def _heed_interrupts():
    """A shell's background job ignores Ctrl-C, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Command:
    """`coupling-fea` as a real process, working in a scratch folder."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def study(self, text, name="study"):
        """A study of the baseline on the coarsest mesh."""
        (self.folder / f"{name}.toml").write_text(f'base = "curvic-baseline"\n{text}\n{COARSE}')
        return f"{name}.toml"

    def start(self, *arguments):
        command = [sys.executable, "-P", "-m", "studies", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.started.append(subprocess.Popen(command, cwd=self.folder, preexec_fn=_heed_interrupts, **pipes))
        return self.started[-1]

    def sweep(self, study, *more):
        return self.start("sweep", study, "--out", "out", "--workers", "1", "--no-report", "--json", *more)

    def stored(self):
        return set(self.folder.glob("out/cases/[!.]*.json"))

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.01)
        return found

    @staticmethod
    def solvers(process):
        found = []
        for child in psutil.Process(process.pid).children(recursive=True):
            try:
                found += [child] if "studies.sweep.child" in child.cmdline() else []
            except psutil.Error:
                continue
        return found

    @staticmethod
    def gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True


@pytest.fixture
def cli(tmp_path):
    command = Command(tmp_path)
    yield command
    for process in command.started:
        process.kill()
        process.communicate()


@pytest.fixture
def figures(monkeypatch):
    """Keeps each plot's way of drawing by its file's name, and spares drawing those that no test looks at."""
    from studies.sweep.plots import Plot

    kept = {}
    monkeypatch.setattr(
        Plot, "save", lambda self, path: kept.update({self.file[6:-4]: self.draw}) or path.touch()
    )
    return kept
