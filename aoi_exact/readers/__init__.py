"""What the files that users bring describe: chains, systems, delays and samples.

`files.read_task_set` is the way in. Beside the words that `aoi_exact.tables` defines, these recur:

    leftover   Something that the input holds and no reader uses: a sheet, a column, a row.
    doubt      A leftover that could make the age larger. While it stands, no deadline is met.
    harmless   Said of a cell that a rule shows to be no time, no limit and no loss.
    handle     The name by which --keep settles a leftover.
    carried    Written into a table by us, so that reading it back assumes and doubts the same.
    terms      What is asked of a chain: its deadline, where that applies, the misses allowed.
"""
