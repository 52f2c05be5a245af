"""Each lemma and theorem of the paper, under a plain name.

The paper is Gürsu, Martínez Alba and Kellerer, *Delay Analysis of Multichannel Parallel Contention
Tree Algorithms*. It has N ``contenders``, binary splitting, and G frames (2 G ``channels``) in a
slot. The root is level 0. Each docstring gives the equation, and its label in the paper's source.

In the paper's order::

    p(T_1, ..., T_M)            slot_sequence_probability
    p(T_m)                      slots
    p(T_m | T_m-1)              slot_transition
    Psi                         psi, psi_table, log_psi_table
    Gamma                       gamma
    p(K_m | X_m)                collided_contenders
    p(partition)                partitions, partition_probability
    p(Y)                        child_collisions
    p(X_m | partition)          collisions_after_partition
    p(X_m | X_m-1, K_m-1)       collisions_after
    p(X_m | X_m-1)              collision_transition
    p(T), theorem               length
    p(H)                        success_level
    p(X_m)                      collisions
    p(L_h)                      nodes
    p(W_h)                      node_position
    p(V_h), E[V_h]              slot_position
    E[D], theorem               mean_delay
    p(T_h, S_h-1)               slots_and_elapsed
    p(V_h | L_h)                slot_position_given_nodes
    p(V_h | T_h, S_h-1)         slot_position_given_slots
    p(D), theorem               delay
    p(D) on one channel         single_channel_delay
    p(M), the choice of M       last_level, levels_needed
"""

from ._counting import gamma, log_psi_table, partition_probability, partitions, psi, psi_table
from ._levels import (
    collided_contenders,
    collisions,
    last_level,
    levels_needed,
    slots,
    success_level,
)
from ._positions import (
    node_position,
    nodes,
    slot_position,
    slot_position_given_nodes,
    slot_position_given_slots,
)
from ._theorems import (
    SlotsAndElapsed,
    delay,
    length,
    mean_delay,
    single_channel_delay,
    slot_sequence_probability,
    slots_and_elapsed,
)
from ._transitions import (
    child_collisions,
    collision_transition,
    collisions_after,
    collisions_after_partition,
    slot_transition,
)

__all__ = [
    "SlotsAndElapsed",
    "child_collisions",
    "collided_contenders",
    "collision_transition",
    "collisions",
    "collisions_after",
    "collisions_after_partition",
    "delay",
    "gamma",
    "last_level",
    "length",
    "levels_needed",
    "log_psi_table",
    "mean_delay",
    "node_position",
    "nodes",
    "partition_probability",
    "partitions",
    "psi",
    "psi_table",
    "single_channel_delay",
    "slot_position",
    "slot_position_given_nodes",
    "slot_position_given_slots",
    "slot_sequence_probability",
    "slot_transition",
    "slots",
    "slots_and_elapsed",
    "success_level",
]
