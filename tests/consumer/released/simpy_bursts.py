"""Bursts resolved on SimPy's clock, first on an ideal channel and then on a lossy one."""

import random
import statistics
from collections import defaultdict

import simpy

import mpcta

TREE = mpcta.Tree(contenders=20, channels=4, max_attempts=10)
SLOT = 125  # Microseconds. The uplink takes the first 100, and the broadcast the rest.
UPLINK = 100


class Cell:
    """One receiver and its radio. `loss` erases a packet, and `noise` fakes a collision."""

    def __init__(self, seed, loss=0.0, noise=0.0):
        self.env = simpy.Environment()
        self.choices = random.Random(f"choices {seed}")
        self.radio = random.Random(f"radio {seed}")
        self.loss, self.noise = loss, noise
        self.air = defaultdict(list)  # The addresses that are sending on each channel.
        self.broadcast = self.env.event()

    def listen(self, channel):
        """What the receiver makes of one channel, and the address that it decodes."""
        heard = [address for address in self.air[channel] if self.radio.random() >= self.loss]
        if len(heard) > 1 or self.radio.random() < self.noise:
            return "collision", None
        return ("success", heard[0]) if heard else ("idle", None)

    def receiver(self):
        resolver = mpcta.Resolver(TREE)
        while not resolver.done:
            channels = range(len(resolver.next_slot()))
            yield self.env.timeout(UPLINK)
            outcomes, decoded = zip(*map(self.listen, channels), strict=True)
            self.air.clear()
            yield self.env.timeout(SLOT - UPLINK)
            broadcast, self.broadcast = self.broadcast, self.env.event()
            broadcast.succeed((resolver.report(outcomes), decoded))

    def contender(self, address):
        """Gives the device's fate, and the slots on the clock before its last transmission."""
        device, start = mpcta.Device(TREE), self.env.now
        while not device.done:
            if device.choices:
                device.choose(self.choices.randrange(device.choices))
            if device.channel is not None:
                self.air[device.channel].append(address)
                sent = self.env.now
            feedback, decoded = yield self.broadcast
            device.hear(feedback, acknowledged=address in decoded)
        return device.state, (sent - start) // SLOT

    def burst(self):
        contenders = [self.env.process(self.contender(name)) for name in range(TREE.contenders)]
        self.env.run(self.env.all_of([self.env.process(self.receiver()), *contenders]))
        return [contender.value for contender in contenders]


if __name__ == "__main__":
    print(f"exact: mean delay {mpcta.analyze(TREE).delay.mean():.2f} slots")
    for name, cell in [("ideal", Cell(seed=1)), ("lossy", Cell(seed=1, loss=0.1, noise=0.05))]:
        fates = [fate for _ in range(200) for fate in cell.burst()]
        delay = statistics.mean(delay for state, delay in fates if state == "succeeded")
        dropped = statistics.mean(state == "dropped" for state, _ in fates)
        print(f"{name}: mean delay {delay:.2f} slots, {dropped:.1%} dropped")
