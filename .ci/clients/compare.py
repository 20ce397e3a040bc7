#!/usr/bin/env python3
"""Runs a verifier on many programs, once with Probant as its Z3 and once with Z3, and compares.

Why3's results are compared goal by goal. Dafny's are compared by the lines of the errors and the
summary. Each difference is printed, and then the totals. The exit code is 1 if evidence fails.

Examples:
  .ci/clients/compare.py why3 target/release/probant /usr/share/doc/why3-examples/examples
  .ci/clients/compare.py dafny target/release/probant DAFNY/Test/dafny1 --sample 10 --limit 20
"""

import argparse
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

WHY3_GOAL = re.compile(r"^(?:Sub-goal|Goal) (.*?)\nProver result is: (\w[\w ]*\w)", re.MULTILINE)
DAFNY_ERROR = re.compile(r"^\S+\((\d+),\d+\): (?:Error|Verification|Timed out)", re.MULTILINE)
DAFNY_SUMMARY = re.compile(r"finished with (.*)")


@dataclass
class Solver:
    name: str
    # Holds a link named z3, and Why3's configuration.
    folder: Path
    evidence: Path
    # The wall time of the verifier's runs.
    seconds: float = 0.0

    def run(self, command: list[str], patience: float) -> str | None:
        """The output of `command`, or None if it takes longer than `patience` seconds."""
        environment = os.environ | {
            "PATH": f"{self.folder}{os.pathsep}{os.environ['PATH']}",
            "PROBANT_EVIDENCE": str(self.evidence),
            "WHY3CONFIG": str(self.folder / "why3.conf"),
        }
        started = os.times().elapsed
        with subprocess.Popen(
            command,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                return process.communicate(timeout=patience)[0]
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                return None
            finally:
                self.seconds += os.times().elapsed - started


def why3(program: Path, solvers: list[Solver], limit: int, patience: float) -> Counter[str]:
    command = ["why3", "prove", "-P", "z3", "-a", "split_vc", "-t", str(limit)]
    command += ["-L", str(program.parent), str(program)]
    ours, theirs = (WHY3_GOAL.findall(solver.run(command, patience) or "") for solver in solvers)
    if not theirs or len(ours) != len(theirs):
        print(f"{program}: {len(ours)} results against Z3's {len(theirs)}")
        return Counter(["programs left out"])
    totals = Counter(["programs"])
    for number, ((goal, own), (_, other)) in enumerate(zip(ours, theirs), 1):
        totals["goals"] += 1
        totals["proved with Probant"] += own == "Valid"
        totals["proved with Z3"] += other == "Valid"
        if (own == "Valid") != (other == "Valid"):
            print(f"{program}: goal {number}, {goal} Probant: {own}, Z3: {other}")
    return totals


def dafny_verdict(output: str | None) -> str:
    summary = DAFNY_SUMMARY.search(output or "")
    if output is None or summary is None:
        return "no verdict"
    return f"{summary[1].strip()} at lines {sorted(set(map(int, DAFNY_ERROR.findall(output))))}"


def dafny(program: Path, solvers: list[Solver], limit: int, patience: float) -> Counter[str]:
    command = ["dafny", "/nologo", "/compile:0", f"/timeLimit:{limit}", str(program)]
    ours, theirs = (
        dafny_verdict(solver.run([*command, f"/z3exe:{solver.folder / 'z3'}"], patience))
        for solver in solvers
    )
    if ours != theirs:
        print(f"{program}:\n  Probant: {ours}\n  Z3:      {theirs}")
        return Counter(["programs", "different"])
    return Counter(["programs left out"] if ours == "no verdict" else ["programs", "same"])


def uncertified(probant: Path, evidence: Path) -> list[str]:
    """The checker's complaints about the evidence."""
    if not evidence.exists():
        return []
    command = [str(probant.resolve()), "check", "--allow-unknown", str(evidence)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    complaints = [line for line in run.stdout.splitlines() if re.search("refused|^not cert", line)]
    return (complaints or [run.stderr]) if run.returncode else []


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("verifier", choices=["why3", "dafny"])
    parser.add_argument("probant", type=Path)
    parser.add_argument("programs", type=Path, nargs="+", help="files, or folders to search")
    parser.add_argument("--z3", type=Path, default=Path("/usr/bin/z3"))
    parser.add_argument("--sample", type=int, metavar="N", help="take so many programs at random")
    parser.add_argument("--seed", type=int, default=0, help="for the sample")
    parser.add_argument("--limit", type=int, default=5, metavar="SECS", help="for each goal")
    parser.add_argument("--patience", type=float, default=600, metavar="SECS", help="for each run")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the evidence here")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    compare, pattern = (why3, "*.mlw") if options.verifier == "why3" else (dafny, "*.dfy")
    programs: list[Path] = []
    for path in options.programs:
        programs += sorted(path.rglob(pattern)) if path.is_dir() else [path]
    if options.sample is not None and options.sample < len(programs):
        programs = sorted(random.Random(options.seed).sample(programs, options.sample))

    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        evidence, solvers = Path(scratch, "evidence"), []
        for name, binary in [("Probant", options.probant), ("Z3", options.z3)]:
            solvers.append(solver := Solver(name, Path(scratch, name), evidence))
            solver.folder.mkdir()
            (solver.folder / "z3").symlink_to(binary.resolve(strict=True))
            if options.verifier == "why3":
                solver.run(["why3", "config", "detect"], options.patience)
        for program in programs:
            totals += compare(program, solvers, options.limit, options.patience)
            if complaints := uncertified(options.probant, evidence):
                print(f"{program}: the evidence fails: {complaints[0]}")
                totals["programs whose evidence fails"] += 1
            if options.keep and evidence.exists():
                shutil.copytree(evidence, options.keep / program.stem, dirs_exist_ok=True)
            shutil.rmtree(evidence, ignore_errors=True)
            sys.stdout.flush()
    for name, count in totals.items():
        print(f"{name}: {count}")
    for solver in solvers:
        print(f"seconds with {solver.name}: {solver.seconds:.1f}")
    sys.exit(1 if totals["programs whose evidence fails"] else 0)


if __name__ == "__main__":
    main()
