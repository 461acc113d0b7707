"""The age in a chain of any length, in ticks. See docs/cut-method.md.

To read it from the top: ages.py answers each question from the independent parts that parts.py
finds. The only hard parts are stretches (stretches.py), whose route stretch_routes.py chooses. The
route by cuts is a plan (planning.py) of jumps (jumps.py), each made of the operations in cuts.py
and slots.py. It carries a value from extremes.py, sums.py or masses.py.
"""
