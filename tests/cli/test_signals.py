import subprocess
import sys

PROGRAM = """
import gc, signal, time
from aoi_exact.cli.command import reporting_failures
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
