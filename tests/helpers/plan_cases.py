"""Plans that have exact answers, and random plans whose advice is followed."""

import ast
import random
import re
from typing import NamedTuple

import mpcta
from mpcta import (
    Aloha,
    Burst,
    Poisson,
    Stream,
    Traffic,
    Tree,
    Window,
    max_contenders,
    max_rate,
    min_channels,
)
from mpcta._scenario.tree_options import nested
from mpcta._support.messages import Message


class Case(NamedTuple):
    question: object
    given: object
    deadline: int
    allowed: float
    rules: dict

    def plan(self, **method):
        target = {"deadline": self.deadline, "miss": self.allowed}
        return self.question(self.given, **target, **self.rules, **method)

    def true_miss(self, answer):
        load, channels = answer, self.given
        if self.question is min_channels:
            load, channels = self.given, answer
        load = Stream(load) if self.question is max_rate else load
        kind = Traffic if isinstance(load, Stream) else Tree
        return mpcta.analyze(kind(load, channels, **nested(self.rules))).miss(self.deadline)

    def judge(self, seeds):
        """The share of simulated answers that miss the target, and of those far from the best."""
        exact, step = self.plan(), -1 if self.question is min_channels else 1
        unsafe = far = 0
        for seed in seeds:
            answer = self.plan(method="simulate", rng=seed)
            unsafe += self.true_miss(answer) > self.allowed
            if self.question is max_rate:
                far += abs(answer / exact - 1) > 0.03
            else:
                far += answer != exact and self.true_miss(answer + step) < 0.8 * self.allowed
        return unsafe / len(seeds), far / len(seeds)


CASES = {
    "channels": Case(min_channels, 30, 40, 1e-9, {}),
    "channels, a root on each": Case(min_channels, Poisson(20), 12, 1e-3, {"roots": "all"}),
    "channels for a stream": Case(min_channels, Stream(1), 25, 1e-4, {"roots": "all"}),
    "contenders": Case(max_contenders, 8, 30, 1e-5, {"feedback_delay": 1}),
    "contenders, lossy": Case(max_contenders, 1, 60, 1e-6, {"packet_error": 0.1}),
    "contenders, outage": Case(max_contenders, 4, 99, 1e-2, {"max_attempts": 12}),
    "rate": Case(max_rate, 8, 12, 1e-2, {"roots": 8, "access": Window(4)}),
    "rate, far tail": Case(max_rate, 4, 40, 1e-6, {"roots": 4}),
    "rate, one slot": Case(max_rate, 8, 0, 0.1, {"roots": 8}),
}


def random_plan(seed):
    """A question, its first argument and its keywords. Most have no answer as they stand."""
    rng = random.Random(seed)
    question = rng.choice([min_channels, min_channels, max_contenders, max_rate])
    words = {"deadline": rng.choice([1, 4, 12, 30])}
    words |= rng.choice([{"reliability": 0.9}, {"reliability": "99%"}, {"miss": 0.03}])
    given = rng.choice([2, 3, 6])
    if question is min_channels:
        given = rng.choice([8, 25, Poisson(3), Stream(0.4), Stream(2), Burst(30, 10)])
    if question is max_rate or isinstance(given, Stream | Burst):
        words["access"] = rng.choice(["gated", "spare", Window(1), Window(3), Aloha(4)])
    choices = {"packet_error": 0.1, "max_attempts": 3, "feedback_delay": 1, "capacity": 2}
    if words.get("access") not in ("spare", Aloha(4)):
        choices["roots"] = rng.choice([2, "all"])
    words |= {name: value for name, value in choices.items() if rng.random() < 0.3}
    size = "slots" if question is max_rate or isinstance(given, Stream) else "runs"
    words |= rng.choice([{}, {}, {size: 30, "rng": seed}, {"method": "simulate", "rng": seed}])
    return question, given, words


def ways_out(error):
    """The changes that a refusal offers, each as keyword arguments."""

    def value(text):
        return Window(float(text[7:-1])) if text.startswith("Window") else ast.literal_eval(text)

    ways = str(Message.of(error).way_out()).split(" or ")
    found = [re.findall(r"(\w+)=('[^']*'|Window\(.*?\)|[\d.e-]+)", way) for way in ways]
    return [{name: value(text) for name, text in way} for way in found if way]


def as_command(question, given, words):
    flags = {"seed" if name == "rng" else name: value for name, value in words.items()}
    if question is not min_channels:
        flags["channels"] = given
    elif isinstance(given, Stream):
        flags["rate"] = given.rate
    elif isinstance(given, Burst):
        flags |= {"contenders": given.devices, "span": given.slots}
    else:
        flags |= {"contenders": getattr(given, "mean", given)}
    if isinstance(access := flags.get("access"), Window | Aloha):
        del flags["access"]
        flags |= {"window": access.slots} if isinstance(access, Window) else {"backoff": 4}
    text = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in flags.items())
    return f"plan -Q 2 {text}" + " --poisson" * isinstance(given, Poisson)
