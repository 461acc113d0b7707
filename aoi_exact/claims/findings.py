"""The slips of the paper. Each erratum is one place of one of them."""

from aoi_exact.checking.claim import Slip

LEAST_PERIOD = Slip(
    "least-period",
    "statement",
    "In Theorem 2, aBN is a period, but not always the least",
    'The theorem calls aBN "the period". If that means a period, it is right. If it means the '
    "least one, there are exceptions, unlike in Theorem 1. The distribution is right either way.",
)
SINGLE_READ = Slip(
    "single-read",
    "statement",
    "In Corollary 2, σ applies to each read, not to all at once",
    'The corollary says "with probability σ it holds ∀k". That is right for each k alone, which is '
    "what the proof shows. Read as one event over all k it is not: under loss, almost surely "
    "some read exceeds any bound.",
)
LOGARITHM = Slip(
    "logarithm",
    "statement",
    "In Corollary 2, ln(1 − p) has no value at p = 1",
    "The bound is right for p < 1, and undefined at p = 1. There the ceiling must be taken as 0, "
    "its limit as p → 1. Putting −∞ for ln 0 gives −1 instead, and the witness reads it so.",
)
NEGATIVE_VALUES = Slip(
    "negative-values",
    "proof",
    "The count ⌊y/x⌋ should be ⌈y/x⌉",
    "There are ⌈y/x⌉ negative values, as the sentence before says. The lemma is not affected.",
)
CLASS_SIZE = Slip(
    "class-size",
    "proof",
    "j = 0…N has one term too many",
    "The left side has N + 1 elements and the right side N. The rest of the proof takes N.",
)
WHOLE_PART = Slip(
    "whole-part",
    "proof",
    "A whole part that is marked ∈ ℕ can be negative",
    "The step needs only an integer, so ∈ ℤ repairs it.",
)
MULTIPLES = Slip(
    "multiples",
    "proof",
    "⌊N/b⌋ + 1 is one too many if b divides N",
    "The count is ⌈N/b⌉. The equation that this sentence explains is right.",
)
THRESHOLD = Slip(
    "threshold",
    "proof",
    "The threshold (N − 1) % b should be N % b",
    "With N % b the count ⌈(N % b)a/b⌉ follows. The equation that this sentence explains is right.",
)
MAXIMUM = Slip(
    "maximum",
    "proof",
    "One = in the largest age should be ≤",
    "The ceiling is only bounded, so the second line is an inequality. The corollary states it as "
    "one, and is right. The bound is in fact never attained.",
)
MISSING_PRIME = Slip(
    "missing-prime",
    "proof",
    "What l losses add is lN′, not lN",
    "Each loss adds N′ slots. The equation for α^[l], Theorem 2 and Corollary 2 all have the "
    "prime, and are right. One sentence and four equations of the corollary's proof lack it.",
)
DOUBLE_MINUS = Slip(
    "double-minus",
    "proof",
    "The sign of Δ_N is doubled",
    "The equation that this sentence explains uses a single minus, and is right.",
)
MEAN_TERMS = Slip(
    "mean-terms",
    "proof",
    "k = 0…aBN has one term too many",
    "The sum has aBN + 1 terms and is divided by aBN. It should end at aBN − 1, as it does above.",
)
REMAINDER = Slip(
    "remainder",
    "wording",
    '"Smaller" and "larger" must include x itself',
    "If y divides x, both remainders are 0. The formulas that define them are right.",
)
LOSS_COUNT = Slip(
    "loss-count",
    "wording",
    "The failed transmissions number l, not l − 1",
    "The model's section and the formula both count l failures.",
)
COPRIME = Slip(
    "coprime",
    "wording",
    "A can share a factor with b or n",
    'A is called "coprime to all other quantities", but is so only to a, B and N. The remark that '
    "A can grow without changing a result holds for a new A that is coprime to those three.",
)
