"""A Monte-Carlo simulator of a source, a network and a receiver. It writes the age at each read.

python examples/simulator.py READS [P] > trace.csv
"""

import random
import sys


def ages(reads, receiver=6, source=10, network=15, delay=1, p=0.9, seed=0):
    """Yield (time, age) for each read. The age is None until a message has arrived."""
    chance = random.Random(seed).random
    update = received = None  # each is the time at which its data was generated
    arrivals = {}
    for now in range(reads * receiver):
        if now % source == 0:
            update = now
        if now % network == 0 and chance() < p:
            arrivals[now + delay] = update
        received = arrivals.pop(now, received)
        if now % receiver == 0:
            yield now, None if received is None else now - received


if __name__ == "__main__":
    print("time,age")
    for time, age in ages(int(sys.argv[1]), p=float(sys.argv[2]) if sys.argv[2:] else 0.9):
        print(f"{time},{age}")
