"""The certificates that lead up to an arrow: those that held, and the failures before them."""

from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.graph.mixed_graph import Edge


def certified_arrows(step: steps.Step) -> tuple[Edge, ...]:
    return tuple((u, step.target) for u in step.added) if isinstance(step, steps.ParentsCertified) else ()


def certificates_behind(trace: Trace, index: int) -> list[steps.CertificateTried]:
    """For the step that adopts parents, the certificates that held in that same turn."""
    held = []
    for step in reversed(trace.steps[:index]):
        if not isinstance(step, steps.CertificateTried) or step.target != getattr(trace[index], "target", ""):
            break
        if step.passed:
            held.append(step)
    return held[::-1]


def is_untested_union(trace: Trace, index: int) -> bool:
    """Whether the step fits together parents that passed in separate certificates. No test sees that fit."""
    step = trace[index]
    return isinstance(step, steps.ParentsCertified) and all(
        held.parents != step.parents for held in certificates_behind(trace, index)
    )


def motivating_failures(trace: Trace) -> set[int]:
    """For each arrow that is certified, its last failure alone, and the last failure of its reverse."""
    last_failed: dict[tuple[str, str], int] = {}
    failures, raised = set(), None
    for index, step in enumerate(trace):
        if isinstance(step, steps.CertificateTried) and not step.passed and len(step.candidates) == 1:
            last_failed[step.candidates[0], step.target] = index
        elif isinstance(step, steps.SetSizeRaised):
            raised = index
        elif isinstance(step, steps.ParentsCertified):
            arrows = [arrow for u, v in certified_arrows(step) for arrow in ((u, v), (v, u))]
            failures |= {last_failed[arrow] for arrow in arrows if arrow in last_failed}
            if raised is not None and trace.state_at(index).set_size > 1:
                failures.add(raised)
    return failures
