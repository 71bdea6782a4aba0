"""The words of the method."""

from bang_core.teaching.markup import glossary

_BASICS = {
    "Parent": "A variable with an arrow into another: a cause.",
    "Siblings": "Two variables joined by a dashed arc. While BANG works, that only means “not yet "
    "explained”. An arc that lasts to the end means a hidden common cause.",
    "Residual": "What is left of a variable once the effects of its parents are subtracted. At the start "
    "it is the variable itself.",
    "Independent": "More than uncorrelated: one tells you nothing about the other, not even its spread.",
    "Certificate": "The test that makes a sibling a parent of the target, the variable whose turn it is. "
    "Subtract its effect: the target’s residual must be independent of those of its old and new parents.",
    "Debiased effect": "The effect that is subtracted. It leaves the target’s residual uncorrelated with "
    "the parent’s residual, where regression would use the parent itself.",
    "p and the level": "A small p-value is evidence of dependence. A test passes when p is above the level, "
    "which does not prove independence.",
}
_FURTHER = {
    "Screening": "Removing a sibling whose residual is already independent of the target’s.",
    "Pruning": "Removing an arrow that the target’s other parents make needless.",
    "Ancestor": "A cause, direct or through other variables.",
    "Error": "The part of a variable that no measured variable causes.",
    "Moment": "The mean of a product, such as x²r. For independent, centred x and r it is 0.",
    "Bow": "A pair with both an arrow and an arc. BANG assumes that there is none.",
    "Projection": "The bow-free graph that BANG finds in place of a true graph with bows.",
    "Ancestral": "A graph in which no variable shares a hidden cause with its ancestor. BANG needs less.",
    "Witness": "BANG, another model or a statistic, whose view of a pair the judge hears.",
    "Judge": "A small network that turns the witnesses’ evidence into chances. It is not in the paper.",
    "Oracle": "Exact answers from a known model, as if the sample were endless.",
}

FIRST_TERMS = glossary({term: _BASICS[term] for term in ("Siblings", "Residual", "p and the level")})
BASIC_TERMS = glossary(_BASICS)
ALL_TERMS = glossary(dict(sorted((_BASICS | _FURTHER).items(), key=lambda entry: entry[0].lower())), "brief")
