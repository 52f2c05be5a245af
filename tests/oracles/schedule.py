"""The slots of a resolution, straight from the definition of the two orders, with no queue."""

import math


def schedule(tree, collides):
    """Each slot as a list of paths. A path starts with its root, even where there is only one."""

    def children(path):
        if collides(path) and len(path) != tree.max_attempts:
            return [(*path, branch) for branch in range(tree.branching)]
        return []

    def node_by_node(path):
        yield [path]
        for child in children(path):
            yield from node_by_node(child)

    def frame_by_frame(frame):
        yield frame
        for path in frame:
            if children(path):
                yield from frame_by_frame(children(path))

    if tree.order == "depth":
        return list(node_by_node((0,)) if tree.channels == 1 else frame_by_frame([(0,)]))
    slots, level = [], [(root,) for root in range(tree.roots)]
    while level:
        width = len(level) if tree.channels == math.inf else tree.channels
        slots += [level[start : start + width] for start in range(0, len(level), width)]
        level = [child for path in level for child in children(path)]
    return slots
