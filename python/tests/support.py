"""Problems and tools for both halves of the tests."""

import itertools
import subprocess
import sys
import textwrap

# Only a program that hangs gets this far.
HANG = 300

# Has another thread send SIGINT once the process has worked for a while, which it can only while the lock is free.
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
    """The output of a Python process, which ends only when all of wlog's threads in Python have."""
    source = PRELUDE + textwrap.dedent(program)
    ended = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True, timeout=HANG, check=False)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout
