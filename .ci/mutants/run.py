"""Runs the tests of the trusted base on each mutant that cargo-mutants lists for it.

`cargo mutants --workspace` builds once per mutant, which takes hours. This builds a copy of the two
crates once, with a switch per mutant, and runs only the tests that reach it, the quickest first.
It fails if a survivor has no reason in `survivors.txt`.

Needs cargo-mutants, and from PyPI tree-sitter and tree-sitter-rust.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from switches import RUNTIME, Mutant, Source, blame

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / ".ci/cache/mutants"
COPY = WORK / "copy"
SURVIVORS = WORK / "survivors"
PACKAGES = ["-p", "probant-check", "-p", "probant-format"]


@dataclass
class Test:
    program: str
    directory: Path
    name: str
    seconds: float = 60.0

    def passes(self, **variables: str) -> bool:
        """A test that hangs or fills the memory fails."""

        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_CPU, (int(3 * self.seconds) + 1,) * 2)
            resource.setrlimit(resource.RLIMIT_AS, (2 << 30,) * 2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

        environment = {**os.environ, "RUST_BACKTRACE": "0", **variables}
        command = ["timeout", "600", self.program, "--exact", self.name]
        run = subprocess.run(
            command,
            cwd=self.directory,
            env=environment,
            preexec_fn=limit,
            capture_output=True,
            check=False,
        )
        return run.returncode == 0


def output(*command: str, directory: Path = ROOT) -> str:
    return subprocess.check_output(command, cwd=directory, text=True)


def cargo(*arguments: str) -> tuple[bool, list[dict[str, Any]]]:
    command = ["cargo", *arguments, *PACKAGES, "--message-format=json"]
    environment = {**os.environ, "CARGO_PROFILE_DEV_DEBUG": "0"}
    run = subprocess.run(command, cwd=COPY, env=environment, capture_output=True, check=False)
    return run.returncode == 0, [json.loads(line) for line in run.stdout.splitlines()]


def write(path: Path, text: bytes) -> None:
    """Puts a file into the copy, unless it is there already, so that cargo keeps its work."""
    if path.suffix == ".rs":
        text = text.replace(b"#![forbid(unsafe_code)]", b"#![allow(warnings, deprecated)]")
    if path == Path("proof-format/src/lib.rs"):
        text += RUNTIME
    if not (COPY / path).exists() or (COPY / path).read_bytes() != text:
        (COPY / path).parent.mkdir(parents=True, exist_ok=True)
        (COPY / path).write_bytes(text)


def list_mutants(pattern: str, again: bool) -> list[Source]:
    earlier = set(SURVIVORS.read_text().splitlines()) if again else None
    sources: dict[str, Source] = {}
    listing = json.loads(output("cargo", "mutants", "--workspace", "--list", "--json"))
    for number, listed in enumerate(listing):
        path = Path(listed["file"])
        sources.setdefault(str(path), Source(path, (ROOT / path).read_bytes())).add(number, listed)
    for source in sources.values():
        chosen = (mutant for mutant in source.mutants if re.search(pattern, mutant.name))
        source.mutants = [mutant for mutant in chosen if earlier is None or mutant.key in earlier]
    return list(sources.values())


def install_switches(sources: list[Source], mutants: dict[int, Mutant]) -> None:
    """Takes out the mutants that the compiler objects to, until it has no objection."""
    while True:
        for source in sources:
            write(source.path, source.with_switches())
        succeeded, messages = cargo("check")
        if succeeded:
            return
        errors = [m["message"] for m in messages if m.get("message", {}).get("level") == "error"]
        verdicts = []
        for error in errors:
            spans = [span for span in error["spans"] if (COPY / span["file_name"]).is_file()]
            found = [blame((COPY / s["file_name"]).read_bytes(), s["byte_start"]) for s in spans]
            verdicts += [one for one in found if one[1]]
        # An error outside a mutant's own text may only be the echo of one inside.
        verdicts = [one for one in verdicts if one[0] == "unviable"] or verdicts
        if not verdicts:
            sys.exit("".join(error["rendered"] for error in errors) or "cargo check failed")
        for state, numbers in verdicts:
            for number in numbers:
                mutants[number].state = state


def build_tests() -> list[Test] | None:
    succeeded, messages = cargo("test", "--no-run")
    tests = []
    for message in messages:
        if succeeded and message.get("executable") and message["profile"]["test"]:
            program, directory = message["executable"], Path(message["manifest_path"]).parent
            names = re.findall(r"^(.*): test$", output(program, "--list"), re.MULTILINE)
            tests += [Test(program, directory, name) for name in names]
    return tests if succeeded else None


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def trace(test: Test) -> set[int]:
    """Times the test without a mutant, and gives the mutants that it reaches."""
    reached, start = WORK / "reached", children_seconds()
    reached.write_text("")
    if not test.passes(REACHED=str(reached)):
        sys.exit(f"{test.name} fails without a mutant")
    test.seconds = children_seconds() - start
    return set(map(int, reached.read_text().split()))


def judge(mutant: Mutant, tests: list[Test]) -> None:
    quickest_first = sorted(tests, key=lambda test: test.seconds)
    survives = all(test.passes(MUTANT=str(mutant.number)) for test in quickest_first)
    mutant.state = "survived" if survives else "caught"
    if survives:
        print(mutant.name, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only mutants whose names match")
    parser.add_argument("--again", action="store_true", help="only the last run's survivors")
    parser.add_argument("--no-rebuilds", action="store_true", help="skip mutants without a switch")
    arguments = parser.parse_args()

    sources = list_mutants(arguments.pattern, arguments.again)
    mutants = {mutant.number: mutant for source in sources for mutant in source.mutants}
    files = set(map(Path, output("git", "ls-files", "-co", "--exclude-standard").splitlines()))
    for path in files - {source.path for source in sources}:
        write(path, (ROOT / path).read_bytes())
    install_switches(sources, mutants)
    traces = [(test, trace(test)) for test in build_tests() or sys.exit("the tests do not build")]
    for mutant in mutants.values():
        if mutant.state == "switched":
            judge(mutant, [test for test, reached in traces if mutant.number in reached])

    unswitched = [(s, m) for s in sources for m in s.mutants if m.state == "rebuilt"]
    for source, mutant in unswitched:
        if arguments.no_rebuilds:
            print(f"skipped {mutant.name}")
            continue
        for other in sources:
            write(other.path, other.with_only(mutant) if other is source else other.text)
        if build_tests():
            judge(mutant, [test for test, _ in traces])
        else:
            mutant.state = "unviable"

    survivors = [mutant.key for mutant in mutants.values() if mutant.state == "survived"]
    SURVIVORS.write_text("".join(f"{key}\n" for key in survivors))
    excused = Path(__file__).with_name("survivors.txt").read_text().splitlines()
    unexcused = Counter(survivors) - Counter(excused)
    print(*(f"no reason is stated for {key}" for key in unexcused), sep="\n")
    states = Counter(mutant.state.replace("rebuilt", "skipped") for mutant in mutants.values())
    print(f"{len(mutants)} mutants: {dict(states)}, in {children_seconds():.0f} s of CPU time")
    return 1 if unexcused else 0


if __name__ == "__main__":
    sys.exit(main())
