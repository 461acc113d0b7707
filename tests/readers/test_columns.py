"""What a header is taken to mean, and what is said when that is not clear."""

import json
import re
import shlex

import pytest

SYSTEM = ["--source", 10, "--network", 5, "--receiver", 20]


def table(title, cell, periods="10,5,20"):
    return f"source,network,receiver,{title}\n{periods},{cell}\n"


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *[(x, "0.1") for x in ("loss", "PER", "PLR", "BLER", "Packet loss", "p_loss", "loss [-]")],
        *[(x, "10%") for x in ("lossRate", "frame error rate", "Drop probability", "loss (%)")],
        *[(x, "10") for x in ("loss (%)", "Loss%", "loss_pct", "PER in %", "Packet loss [%]")],
        *[(x, "0.9") for x in ("PDR", "PRR", "delivery ratio", "success_rate", "p(1)", "p [-]")],
        *[(x, "90") for x in ("Reliability (%)", "p (pct)")],
    ],
)
def test_rates_of_loss_and_of_delivery(analyzed, title, cell):
    assert analyzed(table(title, cell)).column("mean") == ["100/99"]


def test_a_name_of_the_field_is_said_to_be_read(analyzed):
    assert "'PER' is read as loss" in analyzed(table("PER", "0.1")).notes


def test_loss_as_a_flag(command, analyzed):
    assert (
        json.loads(command("analyze", *SYSTEM, "--loss", "10%", "--json").out)["mean"] == "100/99"
    )
    assert "not both" in command("analyze", *SYSTEM, "--loss", 0.1, "--p", 0.9).error
    for loss in (1, 10, -0.1):
        assert "loss: must be 0 or more" in command("analyze", *SYSTEM, "--loss", loss).error
    # A cell counts before a flag, whichever of the two names each has.
    assert analyzed(table("p", "1\n10,5,20,"), "--loss", 0.1).column("mean") == ["0", "100/99"]
    assert analyzed(table("loss", "0\n10,5,20,"), "--p", 0.9).column("mean") == ["0", "100/99"]


def test_p_beside_loss(analyzed):
    agreeing = analyzed(table("p,loss", "0.9,10%\n10,5,20,,0.1"))
    assert (agreeing.column("mean"), agreeing.notes) == (["100/99"] * 2, "")
    differing = analyzed(table("p,loss", "0.9,0.05"))
    assert differing.column("mean") == ["100/99"]
    assert "p is not 1 − loss" in differing.notes
    assert "more than 1 − p" in analyzed(table("p,loss", "0.9,0.5")).error


@pytest.mark.parametrize(
    ("title", "largest"),
    [("Bus delay", "11"), ("network latency", "11"), ("tx_delay", "11"), ("Sensor delay", "14")],
)
def test_delays(analyzed, title, largest):
    assert analyzed(table(title, 2, "10,5,7")).column("max") == [largest]


@pytest.mark.parametrize(
    ("title", "meant"),
    [
        *[(x, ["p", "loss"]) for x in ("probability", "error rate", "lost", "lossless", "q")],
        *[(x, ["generation_delay", "transmission_delay"]) for x in ("delay", "processing delay")],
        ("sink offset", ["source_offset", "network_offset", "receiver_offset"]),
        ("receiver ofset (ms)", ["receiver_offset"]),
        ("transmision delay", ["transmission_delay"]),
    ],
)
def test_a_hint_names_every_reading(analyzed, title, meant):
    hint = re.search(r"Did you mean (.*)\?", analyzed(table(title, 1)).error)[1]
    assert [choice.split()[0] for choice in hint.split(" or ")] == meant


def test_a_hint_can_be_pasted(analyzed):
    text = table("transmision delay (ms)", 2, "10ms,5ms,7ms")
    flag = shlex.split(re.search("Give (.*), or", analyzed(text).error)[1])
    assert analyzed(text, *flag).column("max") == ["11"]


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("BER", "bit errors"),
        ("receiver delay", "--at write"),
        ("burst loss", "bursts"),
        ("loss (dB)", "unit is unknown"),
        ("transmission delay min", "a delay that varies"),
    ],
)
def test_what_means_something_else_is_not_suggested(analyzed, title, cause):
    error = analyzed(table(title, "0.1")).error
    assert cause in error and "Did you mean" not in error
    assert analyzed(table(title, "0.1"), "--keep", title).column("mean") == ["0"]


@pytest.mark.parametrize("title", ["jitter", "clock drift (ppm)", "retries", "WCET", "network 2"])
def test_what_could_make_the_age_larger_is_refused(analyzed, command, saved, title):
    assert f"'{title}' is not read, but could make" in analyzed(table(title, 1)).error
    assert "could make" in command("compare", saved(table(f"mean,{title}", "0,1"))).error
    assert analyzed(table(title, 0)).column("mean") == ["0"]
    assert analyzed(table(title, 1), "--keep", title).column("mean") == ["0"]


def test_columns_that_bear_on_nothing_pass(analyzed):
    titles = ["delivery date", "bytes per frame", "failsafe", "A", "resource", "network rate"]
    done = analyzed(table(",".join(titles), "1,2,3,4,5,6"))
    assert (done.column("mean"), done.notes[:16]) == (["0"], "columns not read")


def test_a_receiver_offset(analyzed, command):
    names = "network offset,receiver offset,generation delay,transmission delay"
    (row,) = analyzed(table(names, "2,3,2,2", "8,8,4")).rows
    assert (row["mean"], row["max"]) == ("9", "11")
    found = json.loads(command("analyze", *SYSTEM, "--receiver-offset", 3, "--json").out)
    assert found["mean"] == "3"


@pytest.mark.parametrize(
    "text",
    [
        "Source (msec),Network (msec),Receiver (msec)\n10,20,5\n",
        "source,network,receiver\nms,ms,ms\n10,20,5\n",
        "name,source,network,receiver,p\n,[Hz],(usec),ms,-\n\nx,100,20000,5,1\n",
        "sourceMs,network / ms,receiver in ms\n10,20,5\n",
        "source rate (fps),network cycle time [ms],receiver_period_ms\n100,20,5\n",
        "B′ (ms),N' (ms),A’ (ms),Δ_B\n10,20,5,0\n",
        "source network receiver\n100Hz  T#20ms  5ms\n",
    ],
)
def test_units_in_headers_and_below_them(analyzed, text):
    (row,) = analyzed(text).rows
    assert (row["mean"], row["unit"]) == ("15/2", "ms")
    assert analyzed(analyzed(text).out).column("mean") == ["15/2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source (s),network,receiver\nms,ms,ms\n10,20,5\n", "in the row of units"),
        ("source,network,receiver\nms,ms,cycles\n10,20,5\n", "unit is unknown"),
        ("source,network rate,receiver\n10,500,5\n", "not a frequency"),
    ],
)
def test_units_that_are_not_clear(analyzed, text, cause):
    assert cause in analyzed(text).error


def test_a_flag_maps_columns(analyzed):
    text = "sensor,bus,Controller (ms),source\n10ms,20ms,5,ECU 1\n"
    assert "--column" in analyzed("sensor,bus,controller\n10,20,5\n").error
    for flags in (
        ["--column", "source=sensor", "--column", "network=bus", "--column", "receiver=controller"],
        ["--column", "sensor=source,bus=network,controller=receiver"],
    ):
        assert analyzed(text, *flags).column("mean") == ["15/2"]
    numbered = analyzed("10,20,5\n", "--column", "source (ms)=1,network (ms)=2,receiver (ms)=3")
    assert (numbered.column("mean"), numbered.column("unit")) == (["15/2"], ["ms"])
    assert "no column 'sensr'" in analyzed(text, "--column", "source=sensr").error
    assert "NAME one of" in analyzed(text, "--column", "sauce=sensor").error


@pytest.mark.parametrize(
    "text",
    [
        "source,receiver\n10,20\n",
        "source,network 1,network 2,receiver\n1,2,3,4\n",
        "source,network,network,receiver\n1,2,3,4\n",
        "chain,stage,period (ms),offset (ms),p\nbrake,pedal,5,0,\n",
        '{"ID": 1, "tasks": [{"period": 20}, {"period": 50}]}',
    ],
)
def test_a_table_of_other_than_three_stages_points_to_chain(analyzed, text):
    assert "aoi-exact chain" in analyzed(text).error


def test_other_than_three_stages_in_flags_point_to_chain(command, tmp_path):
    for words in (SYSTEM[:4], [10, 20, 5, 7], [*SYSTEM, 7], ["--input", tmp_path]):
        done = command("analyze", *words)
        assert (done.status, "aoi-exact chain" in done.error) == (2, True)
