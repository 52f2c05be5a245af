// Tree after tree, with gated, windowed or free access.
//
// Nodes hold only counts. The contenders lie in one pile, shuffled as a tree starts, so that
// whoever is on top is a fair choice for the next success. Depth first, the top of the pile is the
// very node that is sent, and a newcomer is shuffled into that part alone.
#pragma once

#include <vector>

#include <mpcta/traffic.hpp>

#include "traffic/simulate/book.hpp"
#include "traffic/simulate/rules.hpp"

namespace mpcta::detail::traffic {

class TreeCell {
 public:
  TreeCell(const Rules& rules, const Access& access);

  /// Resolves one tree, or stops after the slot in which the book is finished.
  void step(World& world);
  /// The same for a tree of so many contenders, whatever is waiting. Returns its length.
  Word rehearse(Count contenders, World& world);
  /// Goes back to slot 0.
  void restart() { now_ = 0, untaken_ = 1; }

  Word now() const { return now_; }
  /// The slots that no tree has taken yet, the present one included. The future depends on no more.
  Word state() const { return untaken_; }

 private:
  struct Node {
    Count size;
    Count sent;  // How often its contenders were sent before.
    Count rank;  // Among its siblings; 0 for a root.
  };

  Word resolve(World& world);
  void grow(World& world);
  void admit(Count newcomers, Contender newcomer);
  void shuffle_in(Count newcomers, Count others, Random& random);
  void succeed(Count size, Count sent, Book& book);

  bool end_slot(Word nodes, Book& book);
  std::size_t send(const Count* nodes, std::size_t size, Count sent, World& world, Count* collided);

  void by_level(World& world, bool mix_levels);
  void by_frame(World& world);
  void by_node(World& world);
  void push(Count size, Count sent, Count rank) {
    Node& node = stack_.emplace_back();  // A copy of fields just written would stall the processor.
    node.size = size, node.sent = sent, node.rank = rank;
  }
  void push_children(Count size, Count sent, World& world);
  void cancel(World& world);

  const Rules* rules_;
  Word channels_, roots_, root_slots_, window_;
  bool free_;
  std::size_t most_waiting_;  // Nodes on the stack.
  Word now_ = 0, untaken_ = 1, horizon_ = 0;
  std::vector<Contender> pile_;
  Count held_ = 0;  // The height of the pile.
  std::vector<Count> nodes_, parents_, collisions_;
  std::vector<Node> stack_;
};

}  // namespace mpcta::detail::traffic
