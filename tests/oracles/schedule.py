"""The slots of a resolution, straight from the definition of the orders."""

import math


def schedule(tree, outcome):
    """Each slot as a list of paths. A path starts with its root, even where there is only one.

    ``outcome(path)`` is asked only of nodes that are sent. Cancellation is not covered.
    """

    def children(path, skipped=False):
        if skipped or (outcome(path) == "collision" and len(path) != tree.max_attempts):
            return [(*path, branch) for branch in range(tree.branching)]
        return []

    def node_by_node(path, skipped=False):
        if not skipped:
            yield [path]
        family = children(path, skipped)
        for child in family:
            last = tree.skip and child == family[-1]
            yield from node_by_node(child, last and {*map(outcome, family[:-1])} == {"idle"})

    def frame_by_frame(frame):
        yield frame
        for path in frame:
            if children(path):
                yield from frame_by_frame(children(path))

    slots, level = [], [(root,) for root in range(tree.roots)]
    if tree.order == "depth" and tree.channels == 1:
        return [slot for root in level for slot in node_by_node(root)]
    if tree.order == "depth":
        return list(frame_by_frame(level))
    late, queue = tree.feedback_delay, [(0, root) for root in level]
    while queue and tree.order == "queue":
        now = len(slots)
        known = [path for first, path in queue if first <= now]
        slots.append(known[: min(tree.channels, len(known))])
        queue = queue[len(slots[-1]) :]
        queue += [(now + 1 + late, child) for path in slots[-1] for child in children(path)]
    while level and tree.order == "breadth":
        slots += [[]] * (late if slots else 0)
        width = len(level) if tree.channels == math.inf else tree.channels
        slots += [level[start : start + width] for start in range(0, len(level), width)]
        level = [child for path in level for child in children(path)]
    return slots
