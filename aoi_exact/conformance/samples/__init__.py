"""Judging the ages that a simulator has sampled. See docs/samples.md."""
