"""Notation, proofs and plots, in an environment without SymPy."""

import importlib.util
import subprocess
from pathlib import Path

import pytest

import wlog


def test_notation_needs_sympy_only_for_its_expressions() -> None:
    assert importlib.util.find_spec("sympy") is None
    solved = wlog.simplify("(x - 2)(x - 3) < 0", solve_for="x")
    assert (solved.infix, solved.finished) == ("2 < x < 3", True)
    assert solved._repr_latex_() == r"$\displaystyle 2 < x < 3$"
    model = wlog.solve("x^2 = 2 and x > 0").model
    assert model.texts == {"x": "sqrt(2)"}
    assert model._repr_latex_() is None
    assert wlog.maximize("x + y", "x^2 + y^2 <= 1").texts == ("sqrt(2)", "sqrt(2)")
    for asks in [lambda: solved.formula, lambda: model["x"], lambda: wlog.forall]:
        with pytest.raises(ImportError, match="pip install sympy"):
            asks()


@pytest.mark.parametrize("start", ["", "\ufeff", "; x > 0\n", "( ; why\n set-logic QF_NRA)", "(push 1)", "(reset)"])
def test_a_script_is_told_from_notation(start: str) -> None:
    assert wlog.solve(f"{start}(declare-const x Real) (assert (= x 1))").model["x"] == 1


def test_an_error_in_notation_has_its_place_in_the_users_string(tmp_path: Path) -> None:
    file = tmp_path / "bad.math"
    file.write_text("x > 0\ny < 1 )")
    for call in [lambda: wlog.solve(["a > 0", "b > 0\n# c", file.read_text()]), lambda: wlog.inspect(file)]:
        with pytest.raises(wlog.InputError) as raised:
            call()
        assert (raised.value.line, raised.value.column) == (2, 7)
    with pytest.raises(wlog.InputError, match="^<assume>:1:7"):
        wlog.prove("x > 0", assume=["x > 1", "y < 1 )"])
    with pytest.raises(wlog.InputError, match="^<set 2>:1:7"):
        wlog.plot("x > 0", "y < 1 )")
    with pytest.raises(wlog.InputError, match="the text has no formula"):
        wlog.prove("# nothing", assume="1 > 0")


def test_a_result_carries_a_certificate_that_the_checker_accepts(tmp_path: Path) -> None:
    script = "(declare-const x Real) (assert (< (* x x) (- x 1)))"
    results = [
        wlog.solve(script, certify=True),
        wlog.solve("x^2 < x - 1", certify=True),
        wlog.prove("x^3 + 1 >= x^2 + x", assume="x > 0", certify=True),
    ]
    for result in results:
        assert result.notes == ()
        (tmp_path / "script").write_text(result.script)
        (tmp_path / "certificate").write_text(result.certificate)
        subprocess.run(["wlog-check", "--certificate", "certificate", "script"], cwd=tmp_path, check=True)
    assert (wlog.solve(script).certificate, wlog.prove("x > 0", certify=True).certificate) == (None, None)


def test_a_proof_has_a_known_format() -> None:
    assert "(x - 1)^2" in (wlog.solve("x^2 + 1 < 2*x", proof="text").proof or "")
    assert "Theorem statement" in (wlog.prove("x^2 + 1 >= 2*x", proof="coq").proof or "")
    beyond = wlog.prove("forall integer n: n^2 >= n", proof="coq")
    assert beyond.proof is None
    assert "beyond real arithmetic" in beyond.notes[0]
    with pytest.raises(wlog.OptionError, match="proof must be"):
        wlog.prove("x > 0", proof="pdf")


def test_a_plot_is_a_picture_or_an_error(tmp_path: Path) -> None:
    picture = wlog.plot("y < sin(a*x)", at={"a": 1e-5})
    picture.save(tmp_path / "wave.svg")
    assert (tmp_path / "wave.svg").read_text(encoding="utf-8") == picture._repr_svg_()
    assert picture.finished and "drawn by enclosures" in picture.notes[0]
    with pytest.raises(wlog.OptionError, match="must be positive"):
        wlog.plot("y < x", log="x, y", ranges={"x": (0, 1)})
    with pytest.raises(wlog.PlotError, match="quantifiers remain"):
        wlog.plot("exists t: x < t^4 < y", effort=1)
