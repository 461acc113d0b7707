"""Whatever can carry or hold up data in a model is followed, or leaves the chain undecided."""

import zipfile
from pathlib import Path

import pytest

from tests.command import document, refusal, run
from tests.readers.test_amalthea import (
    EVENTS,
    A,
    B,
    call,
    chain,
    item,
    latency,
    model,
    read,
    runnable,
    task,
    time,
    trigger,
    triggered,
    write,
)
from tests.reading import verdicts

MODELS = Path(__file__).parent / "models"
PATH = ("--path", "A,B", "--deadline", "1s")


def reason(path, *words):
    (found,) = document("check", path, *words, status=2)["results"]
    assert found["verdict"] == "undecided"
    return found["reason"]


def test_senders_and_receivers_carry_data_as_labels_do(saved):
    assert "switch or counter" in run("check", MODELS / "sender-receiver.amxmi", status=2).stderr
    sender = task("A", body=item("SenderReceiverWrite", label="x?type=Label"))
    (found,) = document("check", saved(model(sender, B)), *PATH)["results"]
    assert "No label" not in " ".join(found["assumptions"])


def test_a_server_call_is_followed(saved):
    server = item("SynchronousServerCall", serverRunnable="s?type=Runnable")
    parts = runnable("s", write("x")) + task("A", body=server) + B
    (found,) = document("check", saved(model(parts)), *PATH)["results"]
    assert "No label" not in " ".join(found["assumptions"])


@pytest.mark.parametrize(
    "kind", ["WaitEvent", "AsynchronousServerCall", "GetResultServerCall", "Novelty"]
)
def test_an_item_that_is_not_followed_is_a_doubt_until_it_is_kept(saved, kind):
    path = saved(model(task("A", body=item(kind) + write("x")), B))
    assert kind in reason(path, *PATH)
    run("check", path, *PATH, "--keep", kind)


def test_an_unordered_group_may_take_a_further_job():
    assert "one job" in reason(MODELS / "unordered.amxmi")
    words = ("--path", "A,F,G,B", "--deadline", "25ms", "--at", "write")
    assert verdicts(MODELS / "unordered.amxmi", *words, status=1) == {"A,F,G,B": ("missed", "35")}


@pytest.mark.parametrize(
    "runnables",
    [
        runnable("p", read("x") + write("y", implementation="timed"))
        + runnable("q", read("y") + write("z")),
        runnable("p", read("x") + write("y"))
        + runnable("q", read("y", implementation="timed") + write("z")),
    ],
    ids=["write", "read"],
)
def test_a_timed_access_takes_a_further_job(saved, runnables):
    parts = A + runnables + task("B", 20, call("p") + call("q")) + task("C", 5, read("z"))
    assert "one job" in reason(saved(model(parts)), "--path", "A,B,C", "--deadline", "40ms")


def test_a_counter_on_the_only_route_is_a_doubt(saved):
    steps = runnable("p", read("x") + write("y")) + runnable("q", read("y") + write("v"))
    body = call("p") + call("q", '<counter prescaler="9"/>') + call("r")
    parts = A + steps + runnable("r", read("v") + write("z")) + task("B", 20, body)
    path = saved(model(parts, task("C", 5, read("z"))))
    assert "counter" in reason(path, "--path", "A,B,C", "--deadline", "1s")


def test_a_trigger_in_an_unordered_group_is_a_doubt(saved):
    group = item("Group", write("x") + trigger(), ordered="false")
    assert "unordered" in reason(saved(model(task("A", body=group), triggered())), *PATH)


def test_labels_that_go_through_another_task_name_the_route():
    assert "only through 'M'" in reason(MODELS / "indirect.amxmi")


def test_an_activation_may_be_dropped_where_the_limit_is_0(saved):
    path = saved(model(task("A", body=write("x"), limit=15), B))
    assert "multipleTaskActivationLimit" in reason(path, *PATH)


def test_a_task_that_is_waited_for_needs_only_its_response_time(saved):
    words = (MODELS / "trigger.amxmi", "--path", "A,G,B", "--deadline", "50ms")
    assert "--set 'G:wcrt=…'" in run("check", *words, status=2).stderr
    assert verdicts(*words, "--set", "G:wcrt=3ms", status=0) == {"A,G,B": ("met", "45")}
    never_set = saved(words[0].read_text().replace("am:SetEvent", "am:ClearEvent"))
    assert "activated while it runs" in reason(never_set, *words[1:], "--set", "G:wcrt=3ms")


def test_a_limit_without_a_type_is_named(saved):
    text, words = (MODELS / "untyped.amxmi").read_text(), ("--path", "A,B", "--deadline", "40ms")
    assert "'lA' on the ResponseTime has no limitType" in refusal("check", saved(text), *words)
    typed = saved(text.replace("metric=", 'limitType="UpperLimit" metric='))
    assert verdicts(typed, *words, status=0) == {"A,B": ("met", "35")}


def test_a_requirement_that_is_not_checked_is_a_doubt(saved):
    other = (
        '<constraintsModel><timingConstraints xsi:type="am:DelayConstraint"/></constraintsModel>'
    )
    path = saved(model(EVENTS, chain("a", "b"), latency("l", "Age", time("maximum", 99)), other))
    assert "--keep DelayConstraint" in reason(path)
    run("check", path, "--keep", "DelayConstraint")


@pytest.mark.parametrize("name", ["namespace", "zero"])
def test_namespaces_and_a_zero_without_a_unit(name):
    assert verdicts(MODELS / f"{name}.amxmi", status=0) == {"c": ("met", "15")}


def test_a_zip_of_zipped_models(tmp_path):
    inner = MODELS / "zero.amxmi"
    for name in ("once.amxmi", "twice.zip", "thrice.zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.write(inner, inner.name)
        inner = tmp_path / name
    assert verdicts(tmp_path / "twice.zip", status=0) == {"c": ("met", "15")}
    assert "unpack it" in refusal("check", inner)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (call("q") + call("p"), "one job"),
        (call("p") + call("q", '<counter prescaler="9"/>'), "counter"),
    ],
    ids=["order", "counter"],
)
def test_the_last_task_must_bring_the_data_to_an_output(saved, body, cause):
    steps = runnable("p", read("x") + write("y")) + runnable("q", read("y") + write("z"))
    path = saved(model(A, steps, task("B", 20, body)))
    assert cause in reason(path, "--path", "A,B", "--deadline", "40ms")


def test_several_control_units_are_left_over(saved):
    units = (
        "<hwModel><structures>"
        + '<structures structureType="ECU"/>' * 2
        + "</structures></hwModel>"
    )
    path = saved(model(A, B, units))
    assert "several ECUs" in run("check", path, *PATH).stdout
    assert "--keep ECUs" in run("check", path, *PATH, "--strict", status=2).stderr
