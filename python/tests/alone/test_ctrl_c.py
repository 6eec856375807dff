"""Calls that would never end leave the interpreter lock to other threads, and stop on Ctrl-C."""

import pytest

from support import printed_by

ENDLESS = {
    "solve": "support.kissing(13)",
    # Each check is a problem of its own.
    "reduce": 'support.kissing(13) + "(check-sat)" * 5000',
    "simplify": 'support.kissing(13) + "(check-sat)" * 5000',
}


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_from_another_thread_stops_a_call(call: str) -> None:
    program = f"""
        press_ctrl_c_at_work()
        try:
            wlog.{call}({ENDLESS[call]}, timeout=float("inf"))
        except KeyboardInterrupt:
            print("stopped", wlog.solve("(assert false)").verdict)
    """
    assert printed_by(program) == "stopped unsat\n"


def test_the_handler_of_any_signal_can_stop_a_call() -> None:
    program = """
        def give_up(number, frame):
            raise TimeoutError

        signal.signal(signal.SIGVTALRM, give_up)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        try:
            wlog.solve(support.kissing(13), timeout=float("inf"))
        except TimeoutError:
            print("stopped")
    """
    assert printed_by(program) == "stopped\n"
