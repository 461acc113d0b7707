import shlex
import signal
import subprocess
import sys

import pytest

from tests.command import COMMAND, with_default_signals

pytestmark = pytest.mark.slow

PROGRAM = """
import gc, signal, time
from aoi_exact.cli.failures import reporting_failures
from aoi_exact.cli.signals import leaving_on_signals

def once(*_):
    gc.callbacks.clear()
    signal.raise_signal(signal.SIGTERM)

try:
    with reporting_failures(), leaving_on_signals():
        gc.callbacks.append(once)
        gc.collect()
        time.sleep(30)
finally:
    print("tidied")
"""


def test_a_signal_during_garbage_collection_is_not_lost():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (143, "tidied\n", "")


#: Wrong once, which starts the shrinking. It then signals its parent while a reply is awaited.
SIGNALLING = """
import os, sys
for count, line in enumerate(sys.stdin):
    if count == 21:
        os.kill(os.getppid(), {})
    print('{{"min": %d}}' % (count == 20), flush=True)
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_shrinking_gives_no_verdict(number):
    program = shlex.join([sys.executable, "-c", SIGNALLING.format(int(number))])
    words = [*COMMAND, "hunt", "--program", program]
    done = subprocess.run(words, capture_output=True, preexec_fn=with_default_signals)
    assert (done.returncode, done.stdout, done.stderr) == (128 + number, b"", b"")
