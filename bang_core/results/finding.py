"""One link of a result, worded no more strongly than its chances allow.

A finding has three parts: that the two are linked, which comes first, and whether it is an effect or a hidden
cause. Its sentence leads with what is sure, and only a firm one gets a causal verb.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from bang_core.base.wording import listed, percent
from bang_core.discovery.record.confidence import FIRM, TENTATIVE
from bang_core.effects.intervals import NO_ONE_SLOPE
from bang_core.effects.phrases import number
from bang_core.effects.sizes import Size
from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.graph.drawing.styles import (
    EFFECT_SIZES,
    EdgeStyle,
    FindingKind,
    as_given,
    finding_style,
    signed,
)
from bang_core.graph.mixed_graph import Edge
from bang_core.tables.design.study_design import TwoValued

Name = Callable[[str], str]
"""Puts a variable's name into a sentence: quoted, in bold, or escaped."""

HEADINGS: dict[FindingKind, str] = {
    "firm": "Firm",
    "tentative": "Tentative",
    "linked": "Linked, but we cannot tell how",
    "unrated": "Not rated",
}
"""In the order of the findings."""

BY_A_TEST = "by a test"
OTHERS_FIXED = ", holding the others fixed"
_MOST_LEVELS = 4
_PLAIN = 1.5
"""Half-widths of a 95% interval: about three standard errors."""
_NO_SIZE = Size("", "")


@dataclass(frozen=True)
class EdgeFinding:
    source: str
    edge: EdgeKind
    target: str
    kind: FindingKind
    confidence: float | None = None
    linked: float | None = None
    """The chance that the pair has any edge."""
    first: float | None = None
    """If it is an effect: the chance that the source comes first."""
    hidden: float | None = None
    """If they are linked: the chance that it is by a hidden cause."""
    is_tested: bool = False
    """Whether it rests on a rule or a test, so that its chances are not to be shown."""
    runner_up: str | None = None
    """The next likeliest relation, read from `source` to `target`."""
    size: Size = _NO_SIZE
    """An arrow's effect or, for any other link, how the two go together. That may be read from the target."""
    curved: bool = False
    caveat: str = ""
    """Whole sentences."""
    is_sign_open: bool = False
    """Whether a firm arrow has its sign only through holding fixed a cause that is not firm."""
    held: str = ""
    """What the design or the graph holds fixed, as the end of a sentence."""
    correlation: float = 0.0
    """Of the two prepared columns by themselves."""
    given: str = ""
    """What it owes to the user's knowledge, in a few words."""
    earlier: str | None = None
    """The one that the user said came first."""
    two_valued: tuple[TwoValued, ...] = ()
    labelled: tuple[str, ...] = ()
    logged: frozenset[str] = frozenset()
    """The result's columns of these three kinds."""

    @property
    def key(self) -> EdgeKey:
        return self.source, self.edge, self.target

    @property
    def pair(self) -> Edge:
        return self.source, self.target

    @property
    def symbol(self) -> str:
        """What stands between the two names in a table."""
        return "—" if self.kind == "linked" else "→" if self.edge == "->" else "↔"

    @property
    def is_arrow(self) -> bool:
        return self.edge != "<->" and self.kind != "linked"

    @property
    def is_doubtful(self) -> bool:
        """Whether there may well be no link at all."""
        return self.linked is not None and self.linked < FIRM

    @property
    def is_plain_to_see(self) -> bool:
        """Whether the two go together beyond chance, with the rest held fixed, whatever lies behind that."""
        bands = [(each.lower, each.upper) for each in self.size.levels] or [self.size.limits or (None, None)]
        return any(
            low is not None and high is not None and abs(low + high) > _PLAIN * (high - low)
            for low, high in bands
        )

    @property
    def has_size(self) -> bool:
        """Whether it is an arrow that one number describes."""
        return self.is_arrow and self.size.effect is not None and not self.instead_of_size

    @property
    def instead_of_size(self) -> str:
        """What a table says of an arrow that no one number describes."""
        if not self.is_arrow:
            return ""
        if set(self.pair) & set(self.labelled):
            return "by level"
        return NO_ONE_SLOPE if self.size.turns else "sign unsure" * self.is_sign_open

    @property
    def is_faint(self) -> bool:
        """Whether its size is unknown, or so near zero that chance could have given it its sign."""
        limits = None if self.size.is_only_blurred else self.size.limits
        return self.size.effect is None or (limits is not None and limits[0] <= 0 <= limits[1])

    @property
    def strength(self) -> str:
        """In standard deviations. Labels have no sign."""
        if self.size.spread is not None:
            return f"±{self.size.spread:.2f}"
        if self.size.turns:
            return "curve"
        return "" if self.size.standardized is None or self.is_sign_open else signed(self.size.standardized)

    @property
    def sureness(self) -> str:
        """In a few words. A guess below even chances is no finding, so only the link's own chance is told."""
        if self.is_tested or self.confidence is None:
            return BY_A_TEST * self.is_tested
        if self.kind == "firm" or self.linked is None:
            return f"{percent(self.confidence)} sure"
        how = f", {'the arrow' if self.edge == '->' else 'a hidden cause'} {percent(self.confidence)}"
        return f"a link {percent(self.linked)} sure{how * (self.confidence >= TENTATIVE)}"

    def parts(self, name: Name = str) -> list[tuple[str, str, str]]:
        """Each of the three questions, its answer, and how sure that is."""
        if self.is_tested or self.linked is None or self.first is None or self.hidden is None:
            return []
        order = name(self.earlier or self.pair[self.first < TENTATIVE])
        cause = "a hidden cause" if self.hidden > TENTATIVE else "an effect"
        return [
            ("Are they linked?", "probably" if self.is_doubtful else "yes", percent(self.linked)),
            (
                "Which comes first?",
                *((order, "you said so") if self.earlier else _leaning(order, self.first)),
            ),
            ("An effect or a hidden cause?", *_leaning(cause, self.hidden)),
        ]

    def sentence(self, name: Name = str) -> str:
        """With no full stop at the end."""
        if self.kind != "firm":
            return f"{self.pattern(name)}. {self._how(name)}"
        claim = self._claim(name)
        if self.given and claim.endswith("(a curve)"):
            return f"{claim[:-1]}; {self.given})"
        return claim + f" ({self.given})" * bool(self.given)

    def pattern(self, name: Name = str) -> str:
        """How the two go together, with no causal verb."""
        size, both = self.size, f"{name(self.source)} and {name(self.target)}"
        held = f", holding {listed(map(name, size.held), 3)} fixed" if size.held else self.held
        if size.levels:
            return f"{self._outcome(name)} differs by {name(size.source)}{held}: {self._levels(name)}"
        if size.turns or self.is_faint:
            how = " along a curve" if size.turns else ", with no clear sign" * (size.effect is not None)
            return f"{both} are {'probably ' * self.is_doubtful}linked{how}"
        cause, outcome, change = self._values(size.source), self._values(size.target), abs(size.effect or 0)
        step = f"for each unit more of {self._measure(size.source, name)}"
        if cause:
            step = f"where {name(size.source)} is {name(cause.higher)} rather than {name(cause.lower)}"
            change *= cause.gap
        amount = f"{number(100 * change / outcome.gap, 2)} points" if outcome else number(change)
        way, average = "higher" if (size.effect or 0) > 0 else "lower", " on average" * bool(size.between)
        return f"{self._outcome(name)} is {amount} {way}{average} {step}{held}"

    def figures(self) -> str:
        """What the sentence leaves unsaid of the size, in its units."""
        size, cause, outcome = self.size, *map(self._values, self.size.pair)
        if size.limits is None or size.levels or size.turns or self.is_sign_open or self.instead_of_size:
            return ""
        unit = (cause.gap if cause else 1) * (100 / outcome.gap if outcome else 1)
        change, lower, upper = (number(each * unit) for each in (size.effect or 0, *size.limits))
        if self.kind != "firm":
            return f"interval {lower} to {upper}"
        return (
            f"{change}{' points' * bool(outcome)}{' a unit' * (not cause)} ({lower} to {upper})"
            * self.is_arrow
        )

    def size_words(self, name: Name = str) -> tuple[str, str]:
        """The step that the size is for, and what it is a change in."""
        cause, outcome = (self._values(each) for each in self.size.pair)
        step = f"One unit more of {self._measure(self.size.source, name)}"
        if cause and cause.gap == 1:
            step = f"A change of {name(cause.name)} from {name(cause.lower)} to {name(cause.higher)}"
        return step, name(outcome.name) if outcome and outcome.gap != 1 else self._outcome(name)

    def _how(self, name: Name) -> str:
        if self.earlier and (self.is_arrow or self.kind == "linked"):
            return f"You said that {name(self.earlier)} came first" + ". A hidden cause is not ruled out" * (
                self.hidden != 0
            )
        if self.kind == "linked" or (self.confidence or 1) < TENTATIVE:
            return "We cannot tell how they are linked"
        if self.edge == "<->":
            return "Perhaps they share a hidden cause" + f" ({self.given})" * bool(self.given)
        return f"Perhaps {name(self.source)} → {name(self.target)}"

    def _claim(self, name: Name) -> str:
        source, target = name(self.source), name(self.target)
        if self.edge == "<->":
            return f"{source} and {target} share a hidden cause"
        if self.size.levels:
            return f"{source} affects {self._outcome(name)}: {self._levels(name)}"
        if self.is_sign_open or set(self.pair) & set(self.labelled):
            return f"{source} affects {target}"
        if self.size.turns:
            return f"{source} affects {target} along a curve"
        if self.is_faint:
            return f"{source} affects {target}, but the sign of its direct effect is unclear"
        # By themselves the two columns move the other way.
        held = (self.held or OTHERS_FIXED) * ((self.size.effect or 0) * self.correlation < 0)
        return f"{self._signed_claim(name)}{' on average (a curve)' * self.curved}{held}"

    def _signed_claim(self, name: Name) -> str:
        """A sign means nothing for a column such as sex until its values are named."""
        cause, values = name(self.source), self._values(self.source)
        if values:
            cause += f" being {name(values.higher)} rather than {name(values.lower)}"
        outcome = name(self.target) if self.target in self.logged else self._outcome(name)
        return f"{cause} {'raises' if (self.size.effect or 0) > 0 else 'lowers'} {outcome}"

    def _levels(self, name: Name) -> str:
        outcome, told = self._values(self.size.target), []

        def label(level: str) -> str:
            return f"{name(self.size.source)} " * level.isdigit() + name(level)

        for each in self.size.levels:
            if (change := each.change) is not None:
                amount = f"{number(100 * change / outcome.gap, 2)} points" if outcome else number(change)
                told.append(f"{'+' * (change > 0)}{amount} for {label(each.level)}")
        return f"{listed(told, _MOST_LEVELS)}, against {label(self.size.levels[0].reference)}"

    def _outcome(self, name: Name) -> str:
        target = self.size.target or self.target
        if values := self._values(target):
            return f"the chance that {name(target)} is {name(values.higher)}"
        return name(self.size.outcome) if self.size.outcome else self._measure(target, name)

    def _measure(self, column: str, name: Name) -> str:
        return "the logarithm of " * (column in self.logged) + name(column)

    def _values(self, column: str) -> TwoValued | None:
        return next((each for each in self.two_valued if each.name == column), None)

    def style(self, *, sizes: bool = True) -> EdgeStyle:
        """A link that is not firm is the wider the stronger it is, and recedes if it is doubtful."""
        label = self.strength * sizes
        style = finding_style(
            self.kind, label, ", ".join(filter(None, [HEADINGS[self.kind].lower(), self.sureness]))
        )
        if self.kind == "linked":
            style = replace(
                style, width=1.2 + 2 * min(abs(self.size.standardized or self.size.spread or 0), 0.6)
            )
        style = replace(
            style, measure=EFFECT_SIZES * bool(label), faded=self.is_doubtful and not self.is_plain_to_see
        )
        return as_given(style, self.given) if self.given else style


def _leaning(answer: str, chance: float) -> tuple[str, str]:
    chance = max(chance, 1 - chance)
    return f"{'perhaps ' * (chance < FIRM)}{answer}", percent(chance)
