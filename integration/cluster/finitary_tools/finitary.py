"""The BenchExec tool definition, `finitary_tools.finitary`."""

from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2

# BenchExec's "true" is a property that holds: here, that there is no counterexample.
RESULTS = {
    "Theorem": result.RESULT_TRUE_PROP,
    "Unsatisfiable": result.RESULT_TRUE_PROP,
    "CounterSatisfiable": result.RESULT_FALSE_PROP,
    "Satisfiable": result.RESULT_FALSE_PROP,
    "Timeout": result.RESULT_TIMEOUT,
    "MemoryOut": "OUT OF MEMORY",
    "GaveUp": result.RESULT_UNKNOWN,
    "ResourceOut": result.RESULT_UNKNOWN,
}


class Tool(BaseTool2):
    """Finitary, a finite model finder and instantiation prover."""

    def name(self) -> str:
        return "Finitary"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("finitary"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="finitary"))

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        limits = []
        if seconds := rlimits.walltime or rlimits.cputime:
            limits += ["--time-limit", str(seconds)]
        if rlimits.memory:
            limits += ["--memory-limit", str(rlimits.memory >> 20)]
        return [executable, "--output", "tstp", *limits, *options, task.single_input_file]

    def determine_result(self, run: Any) -> str:
        statuses = [line.split()[3] for line in run.output if line.startswith("% SZS status ")]
        if not statuses:
            return str(result.RESULT_ERROR)
        return str(RESULTS.get(statuses[-1], f"{result.RESULT_ERROR} ({statuses[-1]})"))
