"""Every statistic in closed form, for any system. See docs/derivation.md."""
