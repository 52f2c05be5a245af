"""A refusal says what kind it is, and a check gives it without starting the engine."""

import pickle

import pytest

from mpcta import Aloha, Receiver, Stream, Traffic, Tree, analyze, simulate
from mpcta._support.execution import execution
from mpcta._support.messages import Kind, Message

LOSSY = Receiver(packet_error=0.1)
JAMMING = Traffic(Stream(19.5), 54, access=Aloha(20), max_attempts=10)


@pytest.mark.parametrize(
    ("scenario", "size", "kind"),
    [
        (Tree(60, 8), -1.0, Kind.BAD_INPUT),
        (Tree(60, 8, receiver=LOSSY), 1e-9, Kind.NO_METHOD),
        (Tree(10**8, 8), 1e-9, Kind.PAST_LIMIT),
        (Tree(60, 1, receiver=LOSSY), 1e-20, Kind.PAST_LIMIT),
        (Traffic(Stream(1), 1), 1e-9, Kind.UNSTABLE),
        (Tree(10**9, 8), 1, Kind.PAST_LIMIT),
        (Traffic(Stream(1), 1), 1000, Kind.UNSTABLE),
        (Traffic(Stream(10**5), 10**6), 1000, Kind.PAST_LIMIT),
        (Traffic(Stream(1), 9, access=Aloha(4)), 1000, Kind.NO_METHOD),
        (JAMMING, 1000, Kind.UNSTABLE),
    ],
)
def test_the_check_refuses_as_the_engine_does(scenario, size, kind):
    is_tolerance = isinstance(size, float)
    call = analyze if is_tolerance else simulate
    check = scenario._check_analysis if is_tolerance else scenario._check_simulation
    with pytest.raises(ValueError, match=r"\w") as refused:
        call(scenario, **{"tolerance" if is_tolerance else scenario._source._measure: size})
    with execution(1, False) as settings, pytest.raises(ValueError, match=r"\w") as checked:
        check(size, settings)
    messages = [Message.of(refused.value), pickle.loads(pickle.dumps(Message.of(checked.value)))]
    assert [(one, one.kind) for one in messages] == [(messages[0], kind)] * 2


def test_a_check_does_none_of_the_work():
    with execution(1, False) as settings:
        Traffic(Stream(0.3), 1)._check_simulation(10**14, settings)
        Tree(10**7, 8)._check_simulation(10**9, settings)
    with pytest.raises(ValueError, match="the best is") as refused:
        analyze(Tree(1000, 8), tolerance=1e-20)
    assert Message.of(refused.value).advised("tolerance") == 1e-13
