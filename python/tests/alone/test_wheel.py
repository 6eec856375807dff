"""What the wheel installs, in an environment without z3py."""

import importlib.metadata
import importlib.resources
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import wlog

PROGRAMS = Path(sys.executable).parent
COMMANDS = {"cvc5-wlog", "wlog", "wlog-check", "z3-wlog"}


def test_the_commands_are_the_native_programs() -> None:
    files = importlib.metadata.files("wlog-smt") or []
    commands = {file.name for file in files if file.parent.name == "bin"}
    assert commands >= COMMANDS
    for command in commands:
        with (PROGRAMS / command).open("rb") as program:
            assert program.read(2) != b"#!"


@pytest.mark.parametrize("command", ["wlog", "z3-wlog", "cvc5-wlog"])
def test_a_command_answers_with_nothing_else_on_the_path(command: str, tmp_path: Path) -> None:
    script = tmp_path / "negative.smt2"
    script.write_text("(set-logic QF_NRA) (declare-const x Real) (assert (< (* x x) 0.0)) (check-sat)")
    ended = subprocess.run([command, script], env={"PATH": str(PROGRAMS)}, capture_output=True, text=True, check=False)
    assert ended.stdout == "unsat\n"


def test_module_wheel_and_command_have_one_version() -> None:
    assert wlog.__version__ == importlib.metadata.version("wlog-smt")
    assert subprocess.check_output([PROGRAMS / "wlog", "--version"], text=True).split() == ["wlog", wlog.__version__]


def test_it_is_typed_and_for_the_stable_abi() -> None:
    files = {file.name for file in importlib.resources.files("wlog").iterdir()}
    assert {"py.typed", "_native.pyi", "_native.abi3.so"} <= files


def test_only_the_solver_needs_z3py() -> None:
    assert importlib.util.find_spec("z3") is None
    assert all(hasattr(wlog, name) for name in wlog.__all__)
    with pytest.raises(ImportError, match="pip install z3-solver"):
        from wlog import Solver  # noqa: F401
    with pytest.raises(ImportError, match="wlog.install needs z3py"):
        wlog.install()
