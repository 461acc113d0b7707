import zipfile
from pathlib import Path
from urllib.parse import quote_plus

import pytest

from aoi_exact import Chain, analyze
from aoi_exact.deadlines import check_task_set
from aoi_exact.errors import InputError
from aoi_exact.tables.formats import xml_trees
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import TaskSet
from tests.command import document, refusal, run
from tests.reading import read_chains, said

EXAMPLES = Path(__file__).parents[2] / "examples"
BRAKE = (EXAMPLES / "brake.amxmi").read_text()
COUNTER = '<counter prescaler="2"/>'
CONDITION = "<executionCondition><entries/></executionCondition>"


def time(tag, value, unit="ms"):
    return f'<{tag} value="{value}" unit="{unit}"/>'


def item(kind, inner="", **fields):
    text = " ".join(f'{key}="{value}"' for key, value in fields.items())
    return f'<items xsi:type="am:{kind}" {text}>{inner}</items>'


def read(label, **fields):
    return item("LabelAccess", data=f"{label}?type=Label", access="read", **fields)


def write(label, **fields):
    return item("LabelAccess", data=f"{label}?type=Label", access="write", **fields)


def call(name, inner=""):
    return item("RunnableCall", inner, runnable=f"{name}?type=Runnable")


def trigger(inner=""):
    return item("InterProcessTrigger", inner, stimulus="B?type=InterProcessStimulus")


def runnable(name, body="", extra=""):
    graph = f"{extra}<activityGraph>{body}</activityGraph>"
    return f'<swModel><runnables name="{name}">{graph}</runnables></swModel>'


def task(name, period=10, body="", limit=3, extra="", kind="Periodic", queue=0):
    """With a stimulus of the same name, and a limit on its response time."""
    key, recurrence = quote_plus(name), time("recurrence", period) if period else ""
    most = time("limitValue", limit) if limit else ""
    return f"""
    <swModel><tasks name="{name}" stimuli="{key}?type={kind}Stimulus"
      multipleTaskActivationLimit="{queue}"><activityGraph>{body}</activityGraph></tasks></swModel>
    <stimuliModel><stimuli xsi:type="am:{kind}Stimulus" name="{name}">{recurrence}{extra}</stimuli>
    </stimuliModel>
    <constraintsModel><requirements xsi:type="am:ProcessRequirement" process="{key}?type=Task">
      <limit limitType="UpperLimit" metric="ResponseTime">{most}
    </limit></requirements></constraintsModel>"""


def triggered(**fields):
    return task("B", None, read("x"), kind="InterProcess", **fields)


def jitter(inner, kind="TimeUniformDistribution"):
    return f'<jitter xsi:type="am:{kind}">{inner}</jitter>'


def bounds(lower, upper):
    return time("lowerBound", lower) + time("upperBound", upper)


def event(name, entity, moment="start", extra=""):
    kind = "ProcessEvent" if entity.endswith("Task") else "RunnableEvent"
    return f"""<eventModel><events xsi:type="am:{kind}" xmi:id="{name}" name="{name}"
      entity="{entity}" eventType="{moment}" {extra}/></eventModel>"""


def segment(first, last, tag="items"):
    inner = f'<eventChain stimulus="{first}" response="{last}"/>'
    return f'<{tag} xsi:type="am:EventChainContainer">{inner}</{tag}>'


def chain(first, last, inner="", name="c", extra=""):
    return f"""<constraintsModel><eventChains name="{name}" stimulus="{first}" response="{last}"
      {extra}>{inner}</eventChains></constraintsModel>"""


def latency(name, kind, inner, scope="c"):
    return f"""<constraintsModel><timingConstraints xsi:type="am:EventChainLatencyConstraint"
      name="{name}" scope="{scope}?type=EventChain" type="{kind}">{inner}</timingConstraints>
    </constraintsModel>"""


def model(*parts):
    return f"""<am:Amalthea xmlns:am="http://app4mc.eclipse.org/amalthea/2.1.0"
      xmlns:xmi="http://www.omg.org/XMI" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    >{"".join(parts)}</am:Amalthea>"""


@pytest.fixture
def chains(saved):
    def read(data, path=None, let=False):
        return read_chains(saved(data), Options(), let, paths=[path] if path else [])

    return read


A, B = task("A", body=write("x")), task("B", 20, read("x"))
EVENTS = A + B + event("a", "A?type=Task") + event("b", "B?type=Task", "terminate")
STEPS = runnable("p", read("x") + write("y")) + runnable("q", read("y") + write("z"))
TIMED = runnable("p", write("y", implementation="timed")) + runnable("q", read("y"))
ENDS = A + STEPS + task("C", 5, read("z"))
ONE, TWO = "10ms:wcrt=3ms:name=A", "20ms:wcrt=3ms:name=B"
THREE = "5ms:wcrt=3ms:name=C"


@pytest.mark.parametrize(
    ("parts", "path", "stages"),
    [
        (A + B + task("C", None, kind="Custom", body=call("lost")), "A, B", f"{ONE} {TWO}"),
        (task("A", extra=time("offset", 500, "us")), "A", f"{ONE}:offset=0.5ms"),
        (task("A", extra=time("offset", 7, "ps")), "A", f"{ONE}:offset=7ps"),
        (task("A", extra=jitter(bounds(-1, 2))), "A", f"{ONE}:offset=-1ms:jitter=3ms"),
        (task("A", extra=jitter(time("value", 2), "TimeConstant")), "A", f"{ONE}:jitter=2ms"),
        (
            task("A", extra=jitter(f"<entries>{bounds(1, 4)}</entries>", "TimeHistogram")),
            "A",
            f"{ONE}:jitter=4ms",
        ),
        (task("A", body=read("x", implementation="timed")), "A", "10ms:delay=3ms:name=A"),
        (task("A", body=read("x", implementation="timed") + write("y")), "A", ONE),
        (task("A", limit=15, queue=2), "A", "10ms:wcrt=15ms:name=A"),
        (task("ä+/"), "ä+/", "10ms:wcrt=3ms:name=ä+/"),
        (task("A", body=write("x") + trigger()) + triggered(), "A,B", f"{ONE} event{TWO[4:]}"),
        (STEPS + task("B", 20, call("p") + call("q")), "p,q", TWO),
        (STEPS + task("B", 20, call("q") + call("p")), "p,q", f"{TWO} {TWO}"),
        (TIMED + task("B", 20, call("p") + call("q")), "p,q", f"{TWO} {TWO}"),
        (
            STEPS + task("B", 20, item("Group", call("p") + call("q"), ordered="false")),
            "p,q",
            f"{TWO} {TWO}",
        ),
        (ENDS + task("B", 20, call("p") + call("q")), "A,B,C", f"{ONE} {TWO} {THREE}"),
        (ENDS + task("B", 20, call("q") + call("p")), "A,B,B,C", f"{ONE} {TWO} {TWO} {THREE}"),
        (runnable("p", call("p")) + task("A", body=call("p")), "A", ONE),
    ],
    ids=lambda x: x[:30].strip(),
)
def test_the_stages_of_a_path(chains, parts, path, stages):
    (found,) = chains(model(parts), path)
    assert found.chain == Chain(stages)


def test_a_task_that_no_label_crosses_in_one_job_is_noted(chains):
    (found,) = chains(model(ENDS + task("B", 20, call("q") + call("p"))), "A,B,C")
    assert found.chain == Chain(f"{ONE} {TWO} {THREE}")
    assert any("need 2 jobs to cross 'B'" in x for x in said(found))
    once = analyze(found.chain).max_reaction_time
    checks = [check_task_set(TaskSet([found]), x) for x in (once - 1, once, once + 20)]
    verdicts = [x.results[0].verdict for x in checks]
    assert verdicts == ["missed", "undecided", "met"]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (A + task("B", kind="PeriodicBurst"), "PeriodicBurstStimulus is not modelled"),
        (A + task("B", extra=CONDITION), "executionCondition"),
        (A + task("B", extra=jitter(time("lowerBound", 0))), "no upperBound"),
        (A + task("B", extra=time("minDistance", 11)), "minDistance"),
        (A + task("B", extra=time("offset", 1, "_undefined_")), "whole number of s, ms"),
        (A + task("B", None), "recurrence"),
        (A + task("B", limit=None), "--let"),
        (A + task("B", limit=15, queue=1), "multipleTaskActivationLimit"),
        (A + B.replace('stimuli="', 'stimuli="A?type=PeriodicStimulus '), "2 entries under stim"),
        (A + task("B", body=call("lost")), "give their folder"),
        (A + B + B, "more than once"),
        (A, "no task or runnable 'B'"),
        (A + triggered(), "triggered by no task"),
        (A + triggered() + task("C", body=trigger()), "triggered by 'C'"),
        (task("A", body=trigger() * 2) + triggered(), "'A' and 'A'"),
        (task("A", body=trigger(COUNTER)) + triggered(), "depends on a counter"),
        (task("A", body=trigger()) + triggered(extra=COUNTER), "its counter"),
        (task("A", body=trigger() + write("x")) + triggered(), "before 'A' publishes"),
        (task("A", body=write("x", implementation="timed") + trigger()) + triggered(), "before"),
        (task("A", body=item("Switch", f"<entries>{write('x')}</entries>")) + B, "'x' passes"),
        (task("A", body=item("TerminateProcess") + write("x")) + B, "'x' passes"),
        (
            task("A", body=item("ChannelSend", data="q?type=Channel"))
            + task("B", body=item("ChannelReceive", data="q?type=Channel")),
            "'q' passes",
        ),
        (A + runnable("B") + task("T", body=call("B", COUNTER)), "'B' depends on a counter"),
        (A + runnable("B", extra=CONDITION) + task("T", body=call("B")), "executionCondition"),
        (A + runnable("B") + task("T", body=call("B") * 2), "runs more than once"),
    ],
    ids=lambda x: x[:30].strip(),
)
def test_what_is_not_modelled_is_refused(chains, parts, cause):
    with pytest.raises(InputError, match=cause):
        chains(model(parts), "A,B")


def test_let_is_for_the_tasks_without_a_limit(chains):
    (found,) = chains(model(A, task("B", 20, limit=None)), "A,B", let=True)
    assert found.chain == Chain(f"{ONE} 20ms:delay=20ms:name=B")
    assert "No label is written by 'A' and read by 'B'" in " ".join(said(found))
    assert "assumed to hold, and is not checked: 'A'." in " ".join(said(found))


def test_each_upper_limit_is_a_deadline(chains):
    age = latency("old", "Age", time("maximum", 9500, "us") + time("minimum", 1))
    found = chains(
        model(EVENTS, chain("a", "b"), age, latency("r", "Reaction", time("maximum", 23)))
    )
    assert [(x.name, str(x.deadline), x.deadline_at) for x in found] == [
        ("c (old)", "19/2", "write"),
        ("c (r)", "33", "any"),
    ]
    assert "Reaction limit of 23 ms" in said(found[1])[-2]
    assert "(minimum) is not checked" in said(found[0])[-1]


@pytest.mark.parametrize(("limit", "status"), [(28, 1), (29, 0)])
def test_a_reaction_limit_counts_from_the_first_start(saved, limit, status):
    """Pedal's job at 0 publishes at 2, just misses Brake's at 1, and is output by 21 + 8."""
    text = BRAKE.replace('"Age"', '"Reaction"').replace('"15"', f'"{limit}"')
    assert "braking" in run("check", saved(text), status=status).stdout


@pytest.mark.parametrize("tag", ["items", "segments"])
def test_segments_held_and_referred_to(chains, tag):
    referred = f'<{tag} xsi:type="am:EventChainReference" eventChain="tail?type=EventChain"/>'
    inner = segment("a", "p", tag) + segment("p", "P", tag) + referred
    (whole, _) = chains(
        model(
            A + STEPS + task("B", 20, call("q") + call("p")) + task("C", body=call("q")),
            event("a", "A?type=Task") + event("p", "p?type=Runnable"),
            event("P", "p?type=Runnable", "terminate"),
            event("q", "q?type=Runnable", extra='process="B?type=Task"'),
            chain("a", "q", inner) + chain("P", "q", name="tail"),
        )
    )
    assert whole.chain == Chain(f"{ONE} {TWO} {TWO}")


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (chain("a", "b", segment("a", "b", "strands")), "strands"),
        (chain("a", "b", segment("a", "b"), extra='itemType="parallel"'), "strands"),
        (chain("a", "b", segment("b", "b")), "do not join"),
        (chain("a", "b", segment("a", "a")), "do not end"),
        (chain("a", "b", '<items eventChain="c?type=EventChain"/>'), "hold themselves"),
        (chain("a", "e") + event("e", "B?type=Task", "deadline"), "eventType 'deadline'"),
        (chain("a", "b") + latency("l", "_undefined_", time("maximum", 1)), "Age or Reaction"),
        (chain("a", "b") + latency("l", "Age", time("maximum", 1), "lost"), "not in the model"),
        ("", r"--path 'A,B'. The tasks are 'A' \(10 ms\), 'B' \(20 ms\)"),
    ],
    ids=lambda x: x[:30].strip(),
)
def test_bad_event_chains(chains, parts, cause):
    with pytest.raises(InputError, match=cause):
        chains(model(EVENTS, parts))


def test_the_tags_of_version_0_9(chains):
    calls = '<calls xsi:type="am:TaskRunnableCall" runnable="p?type=Runnable"/>'
    access = read("x", implementation="timed").replace("items", "runnableItems")
    text = model(
        task("A", body=f'<graphEntries xsi:type="am:CallSequence">{calls}</graphEntries>'),
        f'<swModel><runnables name="p">{access}</runnables></swModel>',
    )
    (found,) = chains(text.replace("activityGraph", "callGraph").replace("2.1.0", "0.9.0"), "p")
    assert found.chain == Chain("10ms:delay=3ms:name=A")


def test_a_model_in_several_files(saved, tmp_path):
    link = '<stimuli href="amlt:/#A?type=PeriodicStimulus"/>'
    files = [
        saved(model(f'<swModel><tasks name="T 1">{link}</tasks></swModel>'), "sw.amxmi"),
        saved(model(A, event("t", "T+1?type=Task"), event("a", "A?type=Task")), "events.amxmi"),
        saved(model(chain("t", "a")), "chains.amxmi"),
    ]
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in files:
            archive.write(file, file.name)
    for path in (tmp_path, tmp_path / "all.zip"):
        (found,) = read_chains(path, Options(), let=True)
        assert found.chain == Chain(["10ms:delay=10ms:name=T 1", ONE])
    with pytest.raises(InputError, match="give their folder"):
        list(read_chains(files[0], Options(), let=True, paths=["T 1"]))


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8"), ("Shift_JIS", "shift_jis")],
)
def test_encodings(chains, declared, encoding):
    text = BRAKE.replace("UTF-8", declared).replace("braking", "制動")
    assert [x.name for x in chains(text.encode(encoding))] == ["制動"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY e "e">]>' + model("&e;"), "DOCTYPE"),
        (model("<a>" * 5000), "nested past"),
        (model("<a/>" * 201), "200 elements"),
        (model(" " * (1 << 20)), "1 MiB"),
        (BRAKE[:-30], "damaged"),
        (BRAKE.replace("3.0.0", "0.8.3"), "0.8.3 is not read"),
        ('<?xml version="1.0"?><a/>', "no Amalthea model"),
    ],
    ids=lambda x: x[:20],
)
def test_bad_xml_plain_and_zipped(saved, tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr(xml_trees, "MAX_BYTES", 1 << 20)
    monkeypatch.setattr(xml_trees, "MAX_ELEMENTS", 200)
    with zipfile.ZipFile(tmp_path / "m.amxmi", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("m.amxmi", text)
    for path in (saved(text), tmp_path / "m.amxmi"):
        assert cause in refusal("chain", "--input", path)


def test_flags(saved):
    path = saved(BRAKE)
    assert "--sheet goes with a table" in refusal("chain", "--input", path, "--sheet", "1")
    assert "--path goes with --input" in refusal("chain", "10", "--path", "A")
    assert "Amalthea" in refusal("chain", "--input", EXAMPLES / "waters.csv", "--path", "A")
    paths = ("--path", "Lost", "--path", "Pedal,Brake", "--keep-going")
    for command in ("chain", "offsets"):
        results = document(command, "--input", path, *paths, status=2)["results"]
        assert [x["name"] for x in results] == ["Pedal,Brake"]
