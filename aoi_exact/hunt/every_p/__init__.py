"""Deciding a statement for every p: one mechanism for `solve` and for `hunt --every-p`."""
