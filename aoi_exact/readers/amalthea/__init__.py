"""The chains of an Amalthea model, the format of Eclipse APP4MC.

Beside Amalthea's own words (task, runnable, label, stimulus, event chain), these recur:

    feature     An attribute or child of an element, by which it may refer to others.
    job         One run of a task, as the list of its actions. A place is an index in it.
    action      An item of a job, with the conditions under which it happens.
    sure        Said of an access to a label that happens in every job.
    stop        A task or runnable that a chain names.
    group       The stops in a row that the data passes within one job. Each becomes a stage.
    crossing    The data's way through a task whose runnables the chain does not name.
    finding     An assumption or a leftover.
"""
