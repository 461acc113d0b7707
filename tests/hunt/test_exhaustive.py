from fractions import Fraction
from itertools import product
from math import gcd

import pytest

from aoi_exact import InputError
from aoi_exact.hunt import exhaustive, hunt

PS = [Fraction(x) for x in ("1", "1/2", "1/5", "9/10")]


def space(model, top):
    """The systems that docs/hunt.md promises, in order."""
    delays = {"basic": [0], "extended": [1], "general": [0, 1, 2]}[model]
    for A, B, N in sorted(product(range(1, top + 1), repeat=3), key=lambda x: (max(x), x)):
        if model == "basic" and gcd(A, B, N) == 1:
            yield A, B, N, 0, 0, 0, 0, 1
        elif model == "general" or gcd(A, B, N) == 1:
            yield from product([A], [B], [N], range(B), range(N), delays, delays, PS)


@pytest.mark.parametrize(("model", "top"), [("basic", 12), ("extended", 6), ("general", 3)])
def test_the_space_is_the_stated_one(model, top):
    seen = []
    found = exhaustive.decide(seen.append, "", model, top, exhaustive.Running(1, None, None, None))
    assert [tuple(vars(system).values())[:8] for system in seen] == list(space(model, top))
    assert found.examples == exhaustive.size(model, top) == len(seen)


def test_the_witness_is_the_least():
    found = hunt("mean <= (B' + N' - n)/2", exhaustive=True)
    assert tuple(found.counterexample.parameters.values()) == ("7", "7", "3", *"0000", "1")
    assert found.examples == list(space("basic", 7)).index((7, 7, 3, 0, 0, 0, 0, 1)) + 1
    assert found.counterexample.values["mean"] == "14/3"


def test_each_system_is_counted_once():
    found = hunt("1/(N' - 1) > 0", assume="A' > 2", exhaustive=True, max_period=6)
    kept = [N for A, _, N, *_ in space("basic", 6) if A > 2]
    assert found.excluded == exhaustive.size("basic", 6) - len(kept)
    assert list(found.undefined.values()) == [kept.count(1)]
    assert str(found) == (
        f"holds on all {len(kept) - kept.count(1)} systems "
        "where the assumptions hold and it is defined"
    )


@pytest.mark.parametrize("how", [True, False])
def test_a_space_with_nothing_to_decide_does_not_pass(how):
    with pytest.raises(InputError, match="only 7 excluded"):
        hunt("min == 0", assume="a > 5", exhaustive=how, max_period=2)


def test_a_long_run_gives_its_count_first(caplog):
    assert hunt("max < 0", exhaustive=True, max_period=40).examples == 1
    assert caplog.messages == ["there are 53,395 systems to decide"]


def test_workers_and_a_checkpoint_change_nothing(tmp_path):
    def run(text="1/(B - 1) > 0 or alpha(1) < 0", **how):
        return hunt(text, assume="a < 3", exhaustive=True, max_period=9, **how)

    def interrupt(_, done, total):
        if done == total // 2:
            raise KeyboardInterrupt

    path, resumed = tmp_path / "run.json", []
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=path, progress=interrupt)
    assert run(checkpoint=path, jobs=2, progress=lambda *x: resumed.append(x)) == run()
    assert resumed[0][1] == resumed[0][2] // 2 + 1
    for other in ({"text": "B > 0"}, {"model": "general"}):
        with pytest.raises(InputError, match="made for other"):
            run(checkpoint=path, **other)
