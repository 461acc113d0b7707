"""A chain's figures as a theorem, in one file that Coq checks alone."""
