import pytest
from gmpy2 import mpq

from aoi_exact import InputError
from aoi_exact.exact.times import Time


@pytest.mark.parametrize(
    ("texts", "milliseconds"),
    [
        (["250 usec", "250µs", "250 microseconds", "250US", "T#250us", "4 KHz", "4khz"], "1/4"),
        (["2 secs", "2 sec.", "2 Seconds", "2S", "2000 mS", "500mHz", "t#1s_1_000ms"], 2000),
        (["30fps", "30 FPS", "30 hertz", "30/s"], "100/3"),
        (["T#20ms", "TIME#20MS", "LT#0.02s", "LTIME#19ms1000us", "S5T#20ms"], 20),
        (["T#1m30s", "1.5 minutes", "0.025 hr"], 90_000),
        (["T#1d1h"], 25 * 3_600_000),
        (["T#-1s500ms"], -1500),
        (["1MHz", "1Mhz", "1 MHZ"], "1/1000"),
        (["1mHz"], 10**6),
    ],
)
def test_units_as_people_and_plcs_write_them(texts, milliseconds):
    assert {Time.read(text).to("ms") for text in texts} == {mpq(milliseconds)}


@pytest.mark.parametrize("text", ["5mhz", "5m", "500kbps", "T#20", "T#", "T#5ms1s", "T#20msx"])
def test_units_that_are_not_clear(text):
    with pytest.raises(InputError):
        Time.read(text)
