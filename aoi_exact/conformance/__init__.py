"""All that tests another implementation: vectors, bug models, comparing, driving a program."""
