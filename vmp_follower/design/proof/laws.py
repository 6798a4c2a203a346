"""Each law's certificate."""

from collections.abc import Callable
from typing import NamedTuple

from vmp_follower.design.proof.box import certify
from vmp_follower.design.proof.cone import certify_cone
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.trail import certify_trail, unnested
from vmp_follower.model.link import Link


class Certifier(NamedTuple):
    """`prove` answers for one link. `mismatch` fails a link that does not suit the one ahead."""

    prove: Callable[[Link], Proof]
    mismatch: Callable[[Link, Link], Proof | None] = lambda ahead, link: None


CERTIFIERS = {
    'box': Certifier(certify),
    'cone': Certifier(certify_cone),
    'trail': Certifier(certify_trail, unnested),
}
