"""Testing another implementation while it runs. See docs/implementations.md."""
