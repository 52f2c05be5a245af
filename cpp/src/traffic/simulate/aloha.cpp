#include "traffic/simulate/aloha.hpp"

#include <algorithm>

#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Count no_turn = ~Count{0};

// `Random::for_each`, whose start a few draws would not make up for.
template <class Use>
void for_each_draw(std::size_t size, Random& random, const Use& use) {
  if (size > simulation::lanes) return random.for_each(size, use);
  for (std::size_t index = 0; index < size; ++index) use(index, static_cast<Count>(random.next()));
}

}  // namespace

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
  for (Count left = newcomers; left > 0; --left) due.push_back({now_, 0});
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
    if (contender.attempts() == 0 && barring_.happens(random)) {
      lists_[(now_ + 1 + any_below(backoff_, random)) & mask_].push_back(contender);
    } else {
      due[kept++] = contender;
    }
  }
  due.resize(kept);
}

// Channels are alike, so those in use may as well be the first. Returns how many they are.
Count AlohaCell::choose_channels(std::size_t senders, Random& random) {
  const auto channels = static_cast<Word>(rules_->tree.channels);
  if (senders > node_of_.size()) {
    node_of_.resize(senders);
    sizes_.resize(std::min<Word>(senders, channels) + 1);
    if (rules_->capture.possible()) turns_.resize(sizes_.size());
  }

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
    for_each_draw(senders, random, [&](std::size_t sender, Count bits) {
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
  const Count used = choose_channels(senders.size(), random);
  const Count* const node_of = node_of_.data();
  Count* const decoded = sizes_.data();  // In place of the sizes.
  Count collided = 0;
  for (Count node = 0; node < used; ++node) {
    const Heard heard = rules_->hear(decoded[node], random);
    if (rules_->capture.possible()) {
      turns_[node] =
          heard.collided && heard.decoded > 0 ? any_below(decoded[node], random) : no_turn;
    }
    decoded[node] = heard.decoded & (Count{heard.collided} - 1);
    collided += Count{heard.collided};
  }
  book.sent_nodes += used;
  book.collided_nodes += collided;
  book.successful_nodes += used - collided;
  if (rules_->capture.possible()) {  // Whoever is captured moves to a node past those in use.
    decoded[used] = 1;
    for (std::size_t sender = 0; sender < senders.size(); ++sender) {
      if (turns_[node_of[sender]]-- == 0) node_of_[sender] = used;
    }
  }

  // Arithmetic chooses the list, since a branch would often be mispredicted.
  const Word mask = mask_, next = now_ + 1, won = mask + 1, lost = mask + 2;
  const Count backoff = backoff_, last_attempt = rules_->last_attempt;
  List* const lists = lists_.data();
  const Contender* const first = senders.data();
  for_each_draw(senders.size(), random, [=, &random](std::size_t sender, Count bits) {
    Contender contender = first[sender];
    contender.count_attempt();
    Word list = (next + random.below(backoff, bits)) & mask;
    list += (lost - list) & (Word{0} - Word{contender.attempts() == last_attempt});
    list += (won - list) & (Word{0} - Word{decoded[node_of[sender]] > 0});
    lists[list].push_back(contender);
  });
  if (!lists_[won].empty()) book.succeed(lists_[won].data(), lists_[won].size(), 0, now_);
  if (!lists_[lost].empty()) book.give_up(lists_[lost].data(), lists_[lost].size(), 0, now_);
  backlog_ -= lists_[won].size() + lists_[lost].size();
  lists_[won].clear();
  lists_[lost].clear();
}

}  // namespace mpcta::detail::traffic
