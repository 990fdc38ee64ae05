"""Reads historian exports. `read.py` gives each pump's samples, and `survey.py` lists the tags for `init`.

`scan.py` takes one export through steps 1 to 3, and `read.py` goes on from there:

1. `sheets/`: a file or data frame becomes text cells.
2. `layout/`: which columns hold times, tags, values and quality.
3. `parsing/`: the cells become times and numbers.
4. `aligning/`: each tag's readings are merged, and a pump's tags are put on one time axis.
5. `checks/`: notes for the user, or an error where going on would mislead.

`times/` knows the ways to write a time, for steps 2 and 3.
"""
