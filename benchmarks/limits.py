"""The cost of `run --find`, as whole processes beside the plain run: python -m benchmarks.limits"""

import sys

from benchmarks.timing import timed_run

DRAFT = "mesh.quality=draft"
CASES = {
    "`curvic-baseline` at 70 kN": ["curvic-baseline", "loads.clamp=70 kN"],
    "`hirth`": ["hirth"],
    "`spiral`, draft": ["spiral", DRAFT],
    "`bolted-wheel`": ["bolted-wheel"],
    "`curvic-start-stop`": ["curvic-start-stop"],
    "`rotor-stack`, draft": ["rotor-stack", DRAFT],
    "`curvic-bending`, draft": ["curvic-bending", DRAFT],
    "`spline`": ["spline"],
}
LOADS = {"clamp": "clamp_limits", "torque": "torque_limit", "speed": "speed_limit"}


def row(label, words):
    plain, seconds, _ = timed_run(*words)
    cells = []
    for load, key in LOADS.items():
        if load not in plain["case"]["loads"]:
            cells.append("")
            continue
        summary, with_search, _ = timed_run(*words, flags=["--find", load])
        cells.append(f"{with_search / seconds:.1f} ({summary[key]['solves']})")
    return f"| {label} | {seconds:.1f} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| case | plain run | clamp | torque | speed |\n|---|---|---|---|---|")
    for label, words in CASES.items():
        if words[0] in (sys.argv[1:] or words):
            print(row(label, words), flush=True)
