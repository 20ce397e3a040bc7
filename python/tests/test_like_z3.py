"""Each program in programs/ must print the same under Z3's package and under ours."""

import re
import runpy
from pathlib import Path

import pytest
import z3

import probant

HERE = Path(__file__).parent


@pytest.mark.parametrize("program", sorted(HERE.glob("programs/*.py")), ids=lambda path: path.stem)
def test_same_output(program, capsys):
    outputs = []
    for package in ("z3", "probant"):
        names = {}
        exec(f"from {package} import *", names)
        runpy.run_path(program, names)
        outputs.append(capsys.readouterr().out.splitlines())
    assert outputs[0] and outputs[1] == outputs[0]


def test_z3_reads_our_text():
    x = probant.Int("a|b (c)")
    ours = probant.Solver()
    ours.add(x * 2 == 6)
    for expected in (z3.sat, z3.unsat):
        theirs = z3.Solver()
        theirs.from_string(ours.to_smt2())
        assert theirs.check() == expected
        ours.assert_and_track(probant.ForAll(x, x > 3), "all")


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(
        r"```python\n(.*?)```", (HERE / "../../docs/python.md").read_text(), re.DOTALL
    )
    assert examples
    for example in examples:
        exec(example, {})


def test_every_public_name_has_a_docstring():
    assert [name for name in probant.__all__ if not getattr(probant, name).__doc__] == []
