"""Every statistic without simulating. See docs/derivation.md and docs/cut-method.md."""
