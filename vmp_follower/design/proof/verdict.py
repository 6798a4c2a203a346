"""Verifying a whole design, link by link."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from vmp_follower.design.proof.laws import CERTIFIERS
from vmp_follower.design.proof.marker import unmarked
from vmp_follower.design.proof.result import Proof
from vmp_follower.model.counterexample import Counterexample
from vmp_follower.model.files.writer import sealed
from vmp_follower.model.link import links
from vmp_follower.model.scenario import Scenario


@dataclass(frozen=True)
class Verdict:
    """A proof for each link. `design` carries a certificate only if all of them succeeded."""

    design: Scenario
    proofs: tuple[Proof, ...]

    @property
    def certified(self) -> bool:
        """Whether every link is proved."""
        return all(proof.certified for proof in self.proofs)

    @property
    def reason(self) -> str:
        """Why: for a chain that fails, with the first link that does."""
        for number, proof in enumerate(self.proofs, 1):
            if not proof.certified:
                return f'link {number}: ' * (len(self.proofs) > 1) + proof.reason
        return self.proofs[0].reason

    @property
    def counterexample(self) -> Counterexample | None:
        """The first link's counterexample that has one."""
        for number, proof in enumerate(self.proofs, 1):
            if proof.counterexample:
                return replace(proof.counterexample, link=number)
        return None


def verify(design: Scenario, progress: Callable[[str], None] = lambda text: None) -> Verdict:
    """Prove or refute a design whose boxes, gains and leader's turn rate are all given."""
    every, certifier, found = links(design), CERTIFIERS[design.law], []
    prove = cache(certifier.prove)
    for index, link in enumerate(every):
        progress(f'proving link {index + 1} of {len(every)}')
        if fault := unmarked(design, index):
            found.append(Proof('refuted', fault))
            continue
        mismatch = certifier.mismatch(every[index - 1], link) if index else None
        unstarted = replace(link, follower=replace(link.follower, start=(0.0, 0.0, 0.0)))
        found.append(mismatch or prove(unstarted))
    proofs = tuple(found)
    verdict = Verdict(replace(design, certificate=None), proofs)
    if not verdict.certified:
        return verdict
    return Verdict(sealed(design, tuple(proof.margin or 0.0 for proof in proofs)), proofs)
