"""Each law's certificate."""

from collections.abc import Callable
from typing import NamedTuple

from vmp_follower.design.proof.box import certify
from vmp_follower.design.proof.cone import certify_cone
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.trail import behind, certify_trail
from vmp_follower.model.link import Link


class Certifier(NamedTuple):
    """`prove` answers for one link. `mismatch` answers instead where the one ahead matters."""

    prove: Callable[[Link], Proof]
    mismatch: Callable[[Link, Link], Proof | None] = lambda ahead, link: None


CERTIFIERS = {
    'box': Certifier(certify),
    'cone': Certifier(certify_cone),
    'trail': Certifier(certify_trail, behind),
}
