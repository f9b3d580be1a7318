"""Runs the Python peers and wattcast in turn, and prints the ratios of their times.

Usage: python3 benches/compare.py DATA_DIR [ROW ...]

The peers are installed into a virtual environment under `target/` on first use.
"""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
PEERS = BENCHES / "peers"
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", BENCHES.parent / "target"))
THREAD_SETTINGS = (
    "RAYON_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
)
# Where these are set, they hold numpy to an older and slower kernel.
KERNEL_SETTINGS = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


def rows_with_peers() -> list[str]:
    """The rows that have a script, in order."""
    rows = [script.stem for script in PEERS.glob("s[0-9]*.py")]
    return [*sorted(rows, key=lambda row: int(row[1:])), "read"]


def installed_python() -> Path:
    """The interpreter of an environment with the peers."""
    home = TARGET / "peers"
    python = home / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not python.exists():
        venv.create(home, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "-r", str(PEERS / "requirements.txt")]
    subprocess.run([str(python), *install], check=True)
    return python


def built_runner() -> Path:
    """The runner, from a plain release build."""
    build = ["cargo", "build", "--release", "-p", "wattcast-bench"]
    subprocess.run(build, cwd=BENCHES, check=True)
    return TARGET / "release" / "wattcast-bench"


def figures(command: list[str], threads: int) -> list[tuple[str, float]]:
    """The `name value` lines that a command prints."""
    environment = {key: value for key, value in os.environ.items() if key not in KERNEL_SETTINGS}
    environment.update(dict.fromkeys(THREAD_SETTINGS, str(threads)))
    done = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True)
    pairs = (line.split() for line in done.stdout.splitlines())
    return [(pair[0], float(pair[1])) for pair in pairs if len(pair) == 2]


def print_row(row: str, peer: list[tuple[str, float]], ours: list[tuple[str, float]]) -> None:
    """The ratio of the first figures, then every figure of either side."""
    print(f"{row.upper()}: peer {peer[0][1]:.4g} s, ours {ours[0][1]:.4g} s", end="")
    print(f", ratio {peer[0][1] / ours[0][1]:.2f}")
    for side, measured in (("peer", peer), ("ours", ours)):
        print(f"    {side}: " + ", ".join(f"{name} {value:.4g}" for name, value in measured))
    sys.stdout.flush()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", help="the folder with the data files")
    parser.add_argument("rows", nargs="*", type=str.lower, help="all that have a peer by default")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--python", type=Path, help="an interpreter that already has the peers")
    parser.add_argument("--runner", type=Path, help="a runner that is already built")
    arguments = parser.parse_intermixed_args()
    for row in set(arguments.rows) - set(rows_with_peers()):
        parser.error(f"{row} has no peer; choose from {', '.join(rows_with_peers())}")
    python, runner = arguments.python or installed_python(), arguments.runner or built_runner()
    for row in arguments.rows or rows_with_peers():
        peer = figures([str(python), str(PEERS / f"{row}.py"), arguments.data], arguments.threads)
        print_row(row, peer, figures([str(runner), arguments.data, row], arguments.threads))


if __name__ == "__main__":
    main()
