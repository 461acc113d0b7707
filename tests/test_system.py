from math import gcd

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact import InputError, System


@given(st.tuples(*[st.integers(1, 360)] * 3))
def test_the_factors_multiply_back(periods):
    A, B, N, a, b, n, g = System(*periods).decomposition
    assert (g * A * b * n, g * B * b * a, g * N * n * a) == periods
    assert (g, g * a) == (gcd(*periods), gcd(*periods[1:]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"source": 0}, "source: a period must be above 0"),
        ({"network": 2.5}, "network: '2.5' is not a whole number"),
        ({"generation_delay": -1}, "generation_delay: a delay cannot be negative"),
        ({"p": 0}, "p: must be above 0"),
        ({"p": float("nan")}, "p: 'nan' is not a finite number"),
        ({"p": "1e-101"}, "p: is past the limit"),
        ({"receiver": 10**5000}, "receiver: is past the limit"),
    ],
)
def test_bad_parameters_are_named(change, message):
    with pytest.raises(InputError, match=message):
        System(**{"receiver": 2, "source": 3, "network": 5} | change)


def test_times_scale_to_a_common_tick():
    system = System.from_times("33.3ms", "250us", "30Hz", source_offset=0, network_offset="-1 µs")
    lengths = [x * system.tick for x in (system.receiver, system.source, system.network)]
    assert (lengths, system.unit) == ([mpq(333, 10), mpq(1, 4), mpq(100, 3)], "ms")
    assert system.network_offset * system.tick == mpq(-1, 1000)


def test_the_extended_model_delays_by_one_slot():
    assert System.from_times(6, 10, 15, model="extended") == System(6, 10, 15, 0, 0, 1, 1)
    assert System.from_times("20ms", "50ms", "30ms", model="extended", slot="10ms") == System(
        2, 5, 3, 0, 0, 1, 1, tick=10, unit="ms"
    )


@pytest.mark.parametrize(
    ("periods", "options", "message"),
    [
        (("20ms", "50ms", "30ms"), {"model": "extended"}, "slot's length"),
        ((1, 2, 0.5), {"model": "extended", "generation_delay": 0}, "slot's length"),
        (("20ms", 50, "30ms"), {}, "source: has no unit"),
        (("20ms", "0Hz", "30ms"), {}, "source: a frequency"),
        (("20ms", "5mhz", "30ms"), {}, "unknown unit"),
        ((1, 2, "50%"), {}, "percentage"),
        ((1, 2, 3), {"unit": "Hz"}, "ages are times"),
    ],
)
def test_unclear_times(periods, options, message):
    with pytest.raises(InputError, match=message):
        System.from_times(*periods, **options)


def test_a_receiver_offset_moves_the_other_two():
    moved = System.from_times("4ms", "8ms", "8ms", network_offset="2ms", receiver_offset="500us")
    assert moved == System(8, 16, 16, -1, 3, tick="1/2", unit="ms")
