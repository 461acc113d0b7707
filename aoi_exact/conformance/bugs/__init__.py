"""Known bugs, each as what an implementation that has it would answer.

Floats appear here as the thing modelled. They are correctly rounded, so the same on any machine.
"""
