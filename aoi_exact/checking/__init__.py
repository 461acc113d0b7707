"""What a claim is, the spaces it is checked on, and the runner. Knows nothing of the paper."""
