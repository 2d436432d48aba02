"""`nothot mark`: from a platform's download to marks and back, with nbgrader as the engine.

Read it in this order. Only `guard`, `tries` and `engine` import nbgrader.

    Whose work is it?
    uploads       the files of a download
    platforms     how each platform names them
    layouts       one layout for the whole download

    What did the student write?
    reading       a file's cells, however an editor saved it
    names         what a cell's code sets and needs
    repair        which set it is; the notebook as written, and as it was meant
    handins       one hand-in for each student and set
    folder        the lecturer's folder, and what is remembered between runs
    intake        brings the hand-ins into that folder

    What does it earn?
    apart         in the kernel: keeps the tests apart from the student's names
    guard         runs a notebook within limits of time, memory and output
    tries         runs it as written, and then with help; the best try counts
    verdicts      why points were lost, and whether that needs a look
    engine        nbgrader's steps, with a process for each hand-in
    likeness      answers that are the same as others

    What does the lecturer get?
    spreadsheets  reads a table, however it was saved
    ledger        what the lecturer has typed
    facts         what the run knows of each row
    table         marks.csv, from those two
    markup        students' text and figures as safe HTML
    pages         summary.html, answers.html and the feedback, from `templates`
    upload        upload.csv
    returns       feedback.zip
    command       the run from start to end
"""

import sys

# jsonschema, which checks notebooks, spends seconds on importing this grammar of web addresses, in
# every process. Notebooks do not need it, and jsonschema does without one that it cannot import.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
