"""Tables of systems, stages and samples, as spreadsheets and scripts save them.

`reading.open_table` is the way in. On its way from a file to values, a table passes these modules:

    formats, opening, header_row   from the file to titles and rows of cells
    titles, vocabulary, headers    from the titles to the columns' meanings
    reading, rows, cell_texts      from the cells to text that has one reading

The words that they and the readers use:

    title       The text above a column, as the user wrote it: "Cycle time (ms)".
    stem        A title without its unit: "Cycle time".
    key         A title in the form in which titles are compared: "cycle_time_(ms)".
    name        What we call the thing in a column: "period". A column with no name is not read.
    place       A column's index, from 0. `Table.place` is different: it words a row's position.
    vocabulary  The names that one kind of table can have, and the titles that stand for each.
    mapped      Given its name by --column.
    kept        Declared the user's own by --keep, so that it may stay unread.
    duplicate   A column that is not read because a better title gives the same name.
    lookalike   A column whose title is unknown, but may be meant as one of the names.
    threat      A kind of column that is not read, though it could make the age larger.
    bare        A number without a unit.
    note        A remark on stderr. An assumption, in contrast, travels with the result.
"""
