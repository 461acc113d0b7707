"""The age in a system of three clocks, in ticks, by closed forms. See docs/derivation.md."""
