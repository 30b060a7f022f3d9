"""Ctrl-C, and for the command line SIGTERM.

It is noted as well as raised, because a callback of the compiler can swallow the exception. And it
is only noted while a finished plan is on its way out, unless it comes again.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Interrupts:
    noted: int = 0  # the number of the signal
    are_raised: bool = True

    def __call__(self, number: int, _: object) -> None:
        is_again, self.noted = self.noted == number == signal.SIGINT, number
        if self.are_raised or is_again:
            self.are_raised = False
            raise KeyboardInterrupt


@contextmanager
def watching(*others: signal.Signals) -> Iterator[Interrupts]:
    """Within another such block it is the same watch. A program's own handlers stay."""
    if threading.current_thread() is not threading.main_thread():
        yield Interrupts()
        return
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    if outer := next((own for own in before.values() if isinstance(own, Interrupts)), None):
        outer.are_raised = not outer.noted
        yield outer
        return
    interrupts, taken = Interrupts(), [n for n in others if before[n] == signal.SIG_DFL]
    taken += [signal.SIGINT] * (before[signal.SIGINT] is signal.default_int_handler)
    for number in taken:
        signal.signal(number, interrupts)
    try:
        yield interrupts
    finally:
        for number in taken:
            signal.signal(number, before[number])
