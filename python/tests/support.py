"""Problems and tools that are shared by the tests with z3py and those without it."""

import itertools
import subprocess
import sys
import textwrap

# Only a program that hangs runs for this many seconds.
HANG_SECONDS = 300

# `press_ctrl_c_at_work` has another thread send SIGINT once wlog has worked for a while. That thread can run only if
# wlog has released the interpreter lock.
PRELUDE = """
import os, signal, threading, time
import support, wlog

def press_ctrl_c_at_work():
    def watch():
        while not any(thread.name == "wlog" for thread in threading.enumerate()):
            time.sleep(0.01)
        start = time.process_time()
        while time.process_time() < start + 0.2:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=watch).start()
"""


def kissing(balls: int) -> str:
    """Balls that touch a unit ball in space. Twelve fit, and no solver shows that thirteen do not."""
    centres = [[f"{axis}{ball}" for axis in "xyz"] for ball in range(balls)]
    commands = [f"(declare-const {name} Real)" for centre in centres for name in centre]
    for centre in centres:
        commands.append(f"(assert (= 1.0 (+ {' '.join(f'(* {a} {a})' for a in centre)})))")
    for first, second in itertools.combinations(centres, 2):
        squares = (f"(* (- {a} {b}) (- {a} {b}))" for a, b in zip(first, second))
        commands.append(f"(assert (<= 1.0 (+ {' '.join(squares)})))")
    return "\n".join(commands)


def printed_by(program: str) -> str:
    """Runs a program in a new Python process, and returns its output. It ends only if all of wlog's threads end."""
    source = PRELUDE + textwrap.dedent(program)
    ended = subprocess.run(
        [sys.executable, "-c", source], capture_output=True, text=True, timeout=HANG_SECONDS, check=False
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout
