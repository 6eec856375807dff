"""The BenchExec tool-info module of wlog. BenchExec finds it when the project's folder is on PYTHONPATH."""

import re
from pathlib import Path

# BenchExec has no type annotations, and need not be installed where this file is checked.
from benchexec import result  # type: ignore[import-untyped, import-not-found, unused-ignore]
from benchexec.tools.template import BaseTool2  # type: ignore[import-untyped, import-not-found, unused-ignore]

VERDICTS = {"sat": result.RESULT_TRUE_PROP, "unsat": result.RESULT_FALSE_PROP}
STATUS = re.compile(rb"\s*\(\s*set-info\s+:status\s+(\w+)\s*\)")


def stated_status(path: str) -> str | None:
    """The first :status of a script that starts a line."""
    with Path(path).open("rb") as script:
        return next((found[1].decode() for found in map(STATUS.match, script) if found), None)


class Tool(BaseTool2):  # type: ignore[misc]
    """Runs `wlog solve OPTIONS FILE`, and reads the merged output as SMT-COMP does."""

    def name(self) -> str:
        return "wlog"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("wlog"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="wlog"))

    def cmdline(
        self, executable: str, options: list[str], task: BaseTool2.Task, rlimits: BaseTool2.ResourceLimits
    ) -> list[str]:
        words = list(options)
        # A solver that lies beside wlog, as in the submission archive, goes before one on PATH.
        if "--solver" in words[:-1]:
            place = words.index("--solver") + 1
            beside = Path(executable).absolute().parent / words[place]
            words[place] = str(beside) if beside.is_file() else words[place]
        if rlimits.cpu_cores and not any(word.startswith("--jobs") for word in words):
            words.append(f"--jobs={rlimits.cpu_cores}")
        # Without a limit, wlog's own techniques would stop after a minute.
        seconds = rlimits.walltime or rlimits.cputime
        if seconds and not any(word.startswith("--timeout") for word in words):
            words.append(f"--timeout={seconds}")
        return [executable, "solve", *words, "--", task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        """Only the first line counts, apart from `success`, comments, empty lines and the warnings that an entry drops."""
        lines = (line.strip() for line in run.output)
        replies = (line for line in lines if line not in ("", "success") and not line.startswith((";", "wlog: ")))
        first = next(replies, "")
        if first not in VERDICTS:
            return str(result.RESULT_UNKNOWN if first == "unknown" else result.RESULT_ERROR)
        stated = stated_status(run.cmdline[-1])
        return f"WRONG ({first})" if stated in VERDICTS and stated != first else str(VERDICTS[first])
