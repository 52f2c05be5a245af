"""A binary depth-first tree on one channel, by the textbook recursion in extended precision."""

import numpy as np
from scipy import fft

IS_EXTENDED = np.finfo(np.longdouble).eps < 1e-18


def extended_cdfs(tree, period):
    """The cdfs of the delay and of the length, from 0 to ``period - 1``."""
    real, receiver = np.longdouble, tree.receiver
    left, right = (real(chance) for chance in tree.split or (0.5, 0.5))
    alarm, error, capture = map(
        real, (receiver.false_alarm, receiver.packet_error, receiver.capture)
    )
    w = np.exp(-8j * np.arctan(real(1)) * np.arange(period // 2 + 1, dtype=real) / period)
    slots = np.zeros((tree.contenders + 1, len(w)), w.dtype)
    wins = np.zeros_like(slots)
    slots[0] = 2 * (1 - alarm) * w / (1 + np.sqrt(1 - 4 * alarm * (1 - alarm) * w**2))
    binomial, children_slots, children_wins = np.ones(1, real), 0, 0
    for n in range(1, tree.contenders + 1):
        binomial = np.convolve(binomial, [right, left]) / (left + right)
        splits, captured, heard = (error, 0, 1 - error) if n == 1 else (1 - capture, capture, 0)
        k = np.arange(1, n)
        parted_slots = binomial[k] @ (slots[k] * slots[n - k])
        parted_wins = binomial[k] @ (wins[k] + slots[k] * wins[n - k])
        again_slots = (binomial[0] + binomial[n]) * slots[0]
        again_wins = binomial[n] + binomial[0] * slots[0]
        slots[n] = w * (heard + splits * parted_slots + captured * children_slots)
        slots[n] /= 1 - w * splits * again_slots
        wins[n] = heard + captured + w * (splits * parted_wins + captured * children_wins)
        wins[n] /= 1 - w * splits * again_wins
        children_slots = parted_slots + again_slots * slots[n]
        children_wins = parted_wins + again_wins * wins[n]
    return [np.cumsum(fft.irfft(law, period)) for law in (wins[-1] / tree.contenders, slots[-1])]
