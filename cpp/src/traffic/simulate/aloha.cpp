#include "traffic/simulate/aloha.hpp"

#include <algorithm>
#include <array>

#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Count all_ones = ~Count{0};

// Fills `draws` with numbers that are exactly uniform below `bound`.
void fill_below(Count bound, Count* draws, std::size_t size, Random& random) {
  constexpr Count small = Count{1} << 16;  // A chunk is then drawn again 3% of the time at most.
  if (size <= simulation::lanes || bound > small) {
    for (std::size_t index = 0; index < size; ++index) draws[index] = any_below(bound, random);
    return;
  }
  // `Random::below` with its branch taken out of the loop, which the compiler can then vectorise.
  const Count surplus = (Count{0} - bound) % bound;
  for (std::size_t first = 0; first < size;) {
    const std::size_t some = std::min(size - first, Rules::chunk);
    Count unfair = 0;
    random.for_each(some,
                    [&unfair, bound, surplus, out = draws + first](std::size_t index, Count bits) {
                      out[index] = static_cast<Count>(Word{bits} * bound >> 32);
                      unfair |= Count{bits * bound < surplus};
                    });
    if (unfair == 0) first += some;
  }
}

}  // namespace

void AlohaCell::List::grow(Count more) {
  room = size + std::max(more, size / 2);
  places.resize(room);
}

inline void AlohaCell::List::add(Contender contender, Count copies) {
  if (size + copies >= room) grow(copies + 1);
  places[size] = contender;  // Whether it came or not, which saves a branch.
  if (copies > 1) std::fill_n(&places[size], copies, contender);
  size += copies;
}

AlohaCell::AlohaCell(const Rules& rules, const Aloha& aloha)
    : rules_(&rules),
      backoff_(static_cast<Count>(aloha.backoff)),
      barring_(aloha.barring),
      locks_(backoff_ == 1 && rules.tree.channels == 1 && !rules.capture.possible() &&
             !can_give_up(rules.tree)) {
  while (mask_ < backoff_) mask_ = 2 * mask_ + 1;
  lists_.resize(mask_ + 3);
}

void AlohaCell::step(World& world) {
  List &due = lists_[now_ & mask_], &won = lists_[mask_ + 1], &lost = lists_[mask_ + 2];
  const Count newcomers = world.feed.next();
  backlog_ += newcomers;
  if (backlog_ > most_held) throw Overran(Overrun::held);
  if (newcomers + due.room > 0) due.add({now_, 0}, newcomers);
  const Word work = due.size;
  if (barring_.possible()) {
    barred_ += newcomers;
    hold_back(due, world.random);
  }
  if (due.size > rules_->capacity && locks_) throw Overran(Overrun::stalled);
  if (due.size > 0) {
    hear(due.size, choose_channels(due.size, world.random), world);
    sort(due, world.random);
    if (won.size > 0) world.book.succeed(won.places.data(), won.size, 0, now_);
    if (lost.size > 0) world.book.give_up(lost.places.data(), lost.size, 0, now_);
    backlog_ -= won.size + lost.size;
    due.size = won.size = lost.size = 0;
  }
  if (Word{due.room} * mask_ > most_held) due = List();  // Or each list would keep its peak.
  // A limit on the attempts bounds the struggle by itself.
  if (rules_->last_attempt > most_struggle_each) world.book.struggle(work);
  world.book.spend(work + 1);
  ++now_;
}

void AlohaCell::jam(Word contenders, Random& random) {
  backlog_ += contenders;
  if (backlog_ > most_held) throw Overran(Overrun::held);
  for (; contenders > 0; --contenders) {
    const Count attempts = 1 + any_below(rules_->last_attempt - 1, random);
    const Word ready = now_ - Word{attempts} * (backoff_ + 1) / 2;
    lists_[(now_ + any_below(backoff_, random)) & mask_].add({ready, attempts}, 1);
  }
}

void AlohaCell::hold_back(List& due, Random& random) {
  Count kept = 0;
  for (Count index = 0; index < due.size; ++index) {
    const Contender contender = due.places[index];
    if (contender.attempts() == 0 && barring_.happens(random)) {
      lists_[(now_ + 1 + any_below(backoff_, random)) & mask_].add(contender, 1);
    } else {
      barred_ -= Word{contender.attempts() == 0};
      due.places[kept++] = contender;
    }
  }
  due.size = kept;
}

// Returns how many nodes are to be heard. Channels are alike, so where they are many, those in use
// may as well be the first.
Count AlohaCell::choose_channels(Count senders, Random& random) {
  const auto channels = static_cast<Word>(rules_->tree.channels);
  const bool crowded = channels <= senders, alone = rules_->tree.channels == unlimited;
  Count used = crowded ? static_cast<Count>(channels) : 0;
  if (senders > node_of_.size())
    node_of_.resize(senders), nodes_.resize((crowded ? used : senders) + 1);
  Count* const node_of = node_of_.data();
  const bool narrow = channels < Word{1} << 28;
  if (narrow) fill_below(static_cast<Count>(channels), node_of, senders, random);
  for (Count sender = 0; sender < senders && !crowded; ++sender) {
    const Word channel = narrow ? node_of[sender] : alone ? used : random.below(channels);
    node_of[sender] = static_cast<Count>(std::min<Word>(channel, used));
    used += Count{channel >= used};
  }
  std::fill_n(nodes_.data(), used, 0);
  count_each(senders, nodes_.data(), [&](std::size_t sender) { return node_of[sender]; });
  return used;
}

void AlohaCell::hear(Count senders, Count used, World& world) {
  const bool captures = rules_->capture.possible();
  if (captures) turns_.assign(used, all_ones);
  Count* const nodes = nodes_.data();
  Count collided = 0, successful = 0;
  rules_->hear(nodes, used, world.random, [&](std::size_t node, Count size, Heard heard) {
    if (captures && heard.collided && heard.decoded > 0)
      turns_[node] = any_below(size, world.random);
    nodes[node] = Count{heard.collided} - 1;
    successful += Count{heard.decoded > 0} & nodes[node];
    collided += Count{heard.collided};
  });
  world.book.sent_nodes += used;
  world.book.collided_nodes += collided;
  world.book.successful_nodes += successful;
  if (!captures) return;
  nodes[used] = all_ones;  // Whoever is captured moves to this node.
  for (Count sender = 0; sender < senders; ++sender) {
    if (turns_[node_of_[sender]]-- == 0) node_of_[sender] = used;
  }
}

// Moves each sender to its next list. In one pass, each would wait for the store of the one before.
void AlohaCell::sort(const List& senders, Random& random) {
  const Count mask = mask_, next = static_cast<Count>(now_) + 1, won = mask + 1, lost = mask + 2;
  const Count all_but_one = rules_->last_attempt - 1;
  List* const lists = lists_.data();
  const Count* const wins = nodes_.data();
  std::array<Count, Rules::chunk> list_of, place_of;  // Filled before they are read.
  for (std::size_t first = 0; first < senders.size; first += Rules::chunk) {
    const std::size_t size = std::min(senders.size - first, Rules::chunk);
    const Contender* const some = &senders.places[first];
    const Count* const node_of = &node_of_[first];
    fill_below(backoff_, list_of.data(), size, random);
    for (std::size_t index = 0; index < size; ++index) {
      const Count list =
          some[index].attempts() == all_but_one ? lost : (next + list_of[index]) & mask;
      list_of[index] = list ^ ((list ^ won) & wins[node_of[index]]);
    }
    in_fours(
        size, [&](std::size_t index) { return &lists[list_of[index]]; },
        [&](std::size_t index, List* list) { place_of[index] = list->take_place(); });
    in_fours(
        size, [&](std::size_t index) { return &lists[list_of[index]].places[place_of[index]]; },
        [&](std::size_t index, Contender* place) { *place = some[index].sent_again(); });
  }
}

}  // namespace mpcta::detail::traffic
