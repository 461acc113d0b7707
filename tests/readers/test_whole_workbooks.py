import pytest

from tests.command import document, refusal, run
from tests.readers.books import BRAKE, PEDAL, TASKS, TITLES, book
from tests.reading import verdicts

BOTH = {"Brake": ("missed", "132"), "Cruise": ("met", "92")}
NAMES = ["Camera", "Detection", "Fusion", "Braking"], ["Radar", "Fusion", "Braking"]


def joined(joint):
    brake, cruise = map(joint.join, NAMES)
    return [["Chain", "Tasks", "Deadline (ms)"], ["Brake", brake, 110], ["Cruise", cruise, 120]]


def across(titles):
    rows = [["Brake", 110, *NAMES[0]], ["Cruise", 120, *NAMES[1]]]
    return [["Chain", "Deadline (ms)", *titles], *rows]


DOWN = [
    ["Chain", "Task", "Deadline (ms)"],
    ["Brake", "Camera", 110],
    *([None, name] for name in NAMES[0][1:]),
    *(["Cruise", name, 120] for name in NAMES[1]),
]


def test_a_merged_deadline_counts_on_every_row(tmp_path):
    rows = [["Pedal", "Pedal", 10, 1, 100], ["Pedal", "Engine", 10, 3]]
    rows += [["Brake", *task] for task in BRAKE]
    path = book(tmp_path, {"Timing": [["Chain", *TITLES], *rows]}, ["E2:E7"])
    assert verdicts(path, status=1) == {"Pedal": ("met", "23"), "Brake": ("missed", "132")}


def test_a_merged_delay_counts_on_every_row(tmp_path):
    titles = ["Task", "Period (ms)", "Delay (ms)", "Deadline (ms)"]
    rows = [titles, ["a", 10, 8, 30], ["b", 10], ["c", 10], ["d", 10]]
    path = book(tmp_path, {"Timing": rows}, ["C2:C5"])
    assert verdicts(path, status=1) == {"chain 1": ("missed", "48")}


def test_merged_titles_tall_rows_and_a_number_across_columns(tmp_path):
    rows = [["Timing"], ["Task", "Period", "Delay"], [None, "ms", "ms"], ["a", 10], [], ["b", 5, 1]]
    path = book(tmp_path, {"Timing": rows}, ["A1:C1", "A2:A3", "A4:A5", "B4:C5"])
    (found,) = document("chain", "--input", path)["results"]
    assert [(x["name"], x["period"], x["delay"]) for x in found["stages"]] == [
        ("a", "10", "10"),
        ("b", "5", "1"),
    ]


def test_a_sheet_for_each_chain(tmp_path):
    path = book(tmp_path, {"Pedal": PEDAL, "Brake": [TITLES, [*BRAKE[0], 110], *BRAKE[1:]]})
    assert verdicts(path, status=1) == {"Pedal": ("met", "23"), "Brake": ("missed", "132")}
    assert verdicts(path, "--sheet", "Pedal", status=0) == {"chain 1": ("met", "23")}
    assert verdicts(path, "--chain", "Pedal", status=0) == {"Pedal": ("met", "23")}


@pytest.mark.parametrize(
    "chains",
    [
        *map(joined, [" -> ", "→", " > ", ", ", ";", "\n"]),
        across(["Tasks"]),
        across(["Task 1", "Task 2", "Task 3", "Task 4"]),
        DOWN,
    ],
)
def test_a_sheet_of_tasks_and_a_sheet_of_chains(tmp_path, chains):
    assert verdicts(book(tmp_path, {"Chains": chains, "Tasks": TASKS}), status=1) == BOTH


def test_a_name_that_is_no_task_is_refused_with_the_nearest(tmp_path):
    chains = [["Chain", "Tasks"], ["Brake", "Camera -> Fuson"]]
    message = refusal("check", book(tmp_path, {"Tasks": TASKS, "Chains": chains}))
    assert (
        "sheet 'Chains': row 2" in message and "no task 'Fuson'; the nearest is 'Fusion'" in message
    )


@pytest.mark.parametrize(
    ("rows", "is_doubt"),
    [
        ([["Written by the brake team"], ["Version", 3]], False),
        ([["Revision", "Comment"], [1, "first"], [2, "second"]], False),
        ([["Bus", "Sendezeit"], ["CAN", 15]], True),
        ([["The gateway adds 15 ms"]], True),
        ([["Wirkkette", "Ablauf"], ["Bremse", "Pedal -> Engine"]], True),
    ],
)
def test_another_sheet_is_harmless_or_a_doubt(tmp_path, rows, is_doubt):
    path = book(tmp_path, {"Other": rows, "Pedal": PEDAL})
    assert "The sheet 'Other'" in run("check", path, status=2 * is_doubt).stdout
    assert "Other" not in run("check", path, "--keep", "sheet Other").stdout


def test_a_hidden_sheet_of_stages_and_a_sheet_that_no_chain_uses_are_doubts(tmp_path):
    path = book(tmp_path, {"Pedal": PEDAL, "Old": TASKS}, hidden=["Old"])
    assert verdicts(path, status=2) == {"chain 1": ("undecided", "23")}
    path = book(tmp_path, {"Tasks": TASKS, "Pedal": PEDAL, "Chains": joined(",")})
    assert verdicts(path, "--chain", "Cruise", status=2) == {"Cruise": ("undecided", "92")}


def test_a_chain_s_deadline_on_the_sheet_of_tasks_is_a_doubt(tmp_path):
    for deadline, status in ((20, 0), (80, 2)):
        tasks = [TITLES, *BRAKE, ["Radar", 50, 12, deadline]]
        path = book(tmp_path, {"Tasks": tasks, "Chains": joined(",")})
        run("check", path, "--chain", "Cruise", status=status)


def test_a_mapped_column_need_be_on_one_sheet_only(tmp_path):
    tasks = [["Task", "Takt (ms)", "WCRT (ms)"], *TASKS[1:]]
    chains = [["Chain", "Ablauf", "Deadline (ms)"], *joined(",")[1:]]
    path = book(tmp_path, {"Tasks": tasks, "Chains": chains})
    assert "'Takt (ms)'" in refusal("check", path)
    flags = "--column", "period=Takt,tasks=Ablauf"
    assert verdicts(path, *flags, status=1) == BOTH
    assert "no sheet that is read has a column 'x'" in refusal(
        "check", path, *flags, "--column", "p=x"
    )


def test_a_bad_row_of_one_sheet_hides_none_of_another(tmp_path):
    bad = [TITLES, ["a", "soon", 1], ["b", 10, 1]]
    path = book(tmp_path, {"Bad": bad, "Pedal": PEDAL})
    assert verdicts(path, "--keep-going", status=2) == {"Pedal": ("met", "23")}


def test_a_task_beside_a_chains_list_is_a_doubt(tmp_path):
    chains = [["Chain", "Sensor", "Tasks", "Deadline (ms)"]]
    chains += [["Brake", "Camera", "Detection, Fusion, Braking", 110]]
    chains += [["Cruise", "Radar", "Radar, Fusion, Braking", 120]]
    path = book(tmp_path, {"Chains": chains, "Tasks": TASKS})
    brake, cruise = document("check", path, status=2)["results"]
    assert (brake["verdict"], cruise["verdict"]) == ("undecided", "met")
    assert "names the task 'Camera'" in brake["reason"]


def test_a_sheet_of_facts_about_tasks_is_no_chain(tmp_path):
    jitters = [["Task", "Jitter (ms)"], ["Radar", 40], ["Fusion", 0]]
    path = book(tmp_path, {"Chains": joined(", "), "Tasks": TASKS, "Jitter": jitters})
    assert verdicts(path, "--chain", "Cruise", status=2) == {"Cruise": ("undecided", "92")}


def test_sheet_picks_a_list_of_chains_with_its_tasks(tmp_path):
    old = [["Chain", "Tasks", "Deadline (ms)"], ["Old", "Camera, Fusion", 1]]
    path = book(tmp_path, {"Old": old, "Chains": joined(", "), "Tasks": TASKS})
    assert verdicts(path, "--sheet", "Chains", status=1) == BOTH


def test_a_chain_that_goes_on_in_another_sheet_is_refused(tmp_path):
    sheets = {"Brake": [TITLES, [*BRAKE[0], 110], BRAKE[1]], "Brake (cont.)": [TITLES, *BRAKE[2:]]}
    assert "the chain 'Brake' is on 2 sheets" in refusal("check", book(tmp_path, sheets))
