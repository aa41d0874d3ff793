"""Running the docs' examples so that each `#>` promise meets the output of its own command or statement."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

SEPARATOR = "\x1e"  # printed after each step


def shell_steps(code):
    """Whole commands, each with the comments that follow it."""
    steps, is_open = [], False
    for line in code.splitlines(keepends=True):
        is_remark = not line.strip() or line.lstrip().startswith("#")
        if steps and (is_open or is_remark):
            steps[-1] += line
        else:
            steps.append(line)
        syntax = subprocess.run(["bash", "-n"], input=steps[-1], text=True, capture_output=True)
        is_open = bool(syntax.stderr) or line.endswith("\\\n")
    return steps


def python_steps(code):
    """Top-level statements, each with the comments that follow it."""
    lines = code.splitlines(keepends=True)
    statements = ast.parse(code).body
    first_lines = {min(node.lineno for node in [each, *getattr(each, "decorator_list", [])]) for each in statements}
    starts = sorted({0} | {line - 1 for line in first_lines})
    return ["".join(lines[start:stop]) for start, stop in zip(starts, [*starts[1:], None], strict=True)]


LANGUAGES = {
    "bash": (shell_steps, ["bash", "-euo", "pipefail"], f"printf '{SEPARATOR}'"),
    "python": (python_steps, [sys.executable, "-"], f"print(end={SEPARATOR!r}, flush=True)"),
}


def run_steps(language, code, folder):
    """Each step's code, with what it printed."""
    split, command, print_separator = LANGUAGES[language]
    steps = split(code)
    program = "".join(f"{step}\n{print_separator}\n" for step in steps)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(command, input=program, text=True, capture_output=True, cwd=folder, env=env)
    assert done.returncode == 0, done.stderr
    return list(zip(steps, done.stdout.split(SEPARATOR)[:-1], strict=True))


def broken_promises(steps):
    """Each promise that its step did not keep, with what the step printed."""
    promises = [(promise.strip(), printed) for code, printed in steps for promise in re.findall(r"#>(.*)", code)]
    return [(promise, printed) for promise, printed in promises if not is_quoted(promise, printed)]


def is_quoted(promise, printed):
    """A promise quotes part of the output, but never part of a word or of a number."""
    before = r"(?<![\w.-])" if re.match(r"\w", promise) else ""
    after = r"(?!\w|[.:-]\d)" if re.search(r"\w$", promise) else ""
    return bool(promise and re.search(before + re.escape(promise) + after, printed))
