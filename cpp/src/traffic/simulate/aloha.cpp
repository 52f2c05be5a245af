#include "traffic/simulate/aloha.hpp"

#include <algorithm>

#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {

AlohaCell::AlohaCell(const Rules& rules, const Aloha& aloha)
    : rules_(&rules), backoff_(static_cast<Count>(aloha.backoff)), barring_(aloha.barring) {
  while (mask_ < backoff_) mask_ = 2 * mask_ + 1;
  lists_.resize(mask_ + 3);
}

void AlohaCell::step(World& world) {
  constexpr std::size_t long_list = 4096;  // Each list of the ring would keep its peak for good.
  List& due = lists_[now_ & mask_];
  const Count newcomers = world.feed.next();
  if ((backlog_ += newcomers) > most_held) throw Overrun::held;
  for (Count left = newcomers; left > 0; --left) due.push_back({static_cast<Count>(now_), 0});
  const Word work = due.size();
  if (barring_.possible()) hold_back(due, world.random);
  if (!due.empty()) send(due, world);
  if (due.capacity() > long_list && due.capacity() * mask_ > most_held) due = List();
  due.clear();
  // A limit on the attempts bounds the struggle by itself.
  if (rules_->last_attempt > most_struggle_each) world.book.struggle(work);
  world.book.spend(work + 1);
  ++now_;
}

void AlohaCell::hold_back(List& due, Random& random) {
  std::size_t kept = 0;
  for (const Contender contender : due) {
    if (contender.attempts == 0 && barring_.happens(random)) {
      lists_[later(static_cast<Count>(random.next()), random)].push_back(contender);
    } else {
      due[kept++] = contender;
    }
  }
  due.resize(kept);
}

// Channels are alike, so those in use may as well be the first. Returns how many they are.
Count AlohaCell::choose_channels(std::size_t senders, Random& random) {
  if (senders > node_of_.size()) node_of_.resize(senders), sizes_.resize(senders);
  const auto channels = static_cast<Word>(rules_->tree.channels);
  Count* const sizes = sizes_.data();
  Count* const node_of = node_of_.data();
  Count used = 0;
  const auto join = [&](std::size_t sender, Word channel) {
    const auto node = static_cast<Count>(std::min<Word>(channel, used));
    used += Count{channel >= used};
    ++sizes[node_of[sender] = node];
  };
  std::fill_n(sizes, std::min<Word>(senders, channels), 0);
  if (channels < Word{1} << 28) {
    random.for_each(senders, [&](std::size_t sender, Count bits) {
      join(sender, random.below(static_cast<Count>(channels), bits));
    });
  } else {
    const bool alone = rules_->tree.channels == unlimited;
    for (std::size_t sender = 0; sender < senders; ++sender) {
      join(sender, alone ? used : random.below(channels));
    }
  }
  return used;
}

void AlohaCell::send(List& senders, World& world) {
  Random& random = world.random;
  Book& book = world.book;
  if (rules_->capture.possible()) {  // It goes to the first in a node.
    for (Count index = 1; index < senders.size(); ++index) {
      std::swap(senders[index], senders[any_below(index + 1, random)]);
    }
  }
  const Count used = choose_channels(senders.size(), random);
  Count* const decoded = sizes_.data();
  Count collided = 0;
  for (Count node = 0; node < used; ++node) {
    const Heard heard = rules_->hear(sizes_[node], random);
    decoded[node] = heard.decoded;
    collided += Count{heard.collided};
  }
  book.sent_nodes += used;
  book.collided_nodes += collided;
  book.successful_nodes += used - collided;

  const std::size_t won = mask_ + 1, lost = mask_ + 2;
  random.for_each(senders.size(), [&](std::size_t sender, Count bits) {
    Contender contender = senders[sender];
    Count& places = decoded[node_of_[sender]];
    const bool wins = places > 0;
    places -= Count{wins};
    std::size_t list = later(bits, random);
    list = ++contender.attempts == rules_->last_attempt ? lost : list;
    list = wins ? won : list;
    lists_[list].push_back(contender);
  });
  if (!lists_[won].empty()) book.succeed(lists_[won].data(), lists_[won].size(), 0, now_);
  if (!lists_[lost].empty()) book.give_up(lists_[lost].data(), lists_[lost].size(), 0, now_);
  backlog_ -= lists_[won].size() + lists_[lost].size();
  lists_[won].clear();
  lists_[lost].clear();
}

}  // namespace mpcta::detail::traffic
