// Each routine of each kernel against its definition, worked out one bit at a time.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "simulate_kernels.hpp"

using namespace mpcta::detail::simulation;

namespace {

std::vector<Word> random_words(std::size_t size, Word seed) {
  std::mt19937_64 random(seed);
  std::vector<Word> words(size);
  for (Word& word : words) word = random();
  return words;
}

// From 0 to `largest`, which is among them.
std::vector<Byte> random_nodes(std::size_t size, unsigned largest) {
  std::vector<Byte> nodes;
  for (const Word word : random_words(size, largest)) {
    nodes.push_back(static_cast<Byte>(word % (largest + 1)));
  }
  nodes[largest % size] = static_cast<Byte>(largest);
  return nodes;
}

Word bit(const std::vector<Word>& words, Word index) { return words[index / 64] >> index % 64 & 1; }

template <class Check>
void on_every_kernel(Check check) {
  for (const auto& kernel : kernels_to_test()) {
    INFO(kernel.first);
    check(kernel.second);
  }
}

}  // namespace

TEST_CASE("every kernel draws NumPy's SFC64") {
  on_every_kernel([](const Routines& routines) {
    Generators generators{};
    for (Word lane = 0; lane < lanes; ++lane) {
      generators.a[lane] = 1 + lane, generators.b[lane] = 20 + lane,
      generators.c[lane] = 300 + lane;
    }
    generators.counter = 1;
    std::vector<Word> words(100 * lanes);
    routines.draw(generators, 37, words.data());
    routines.draw(generators, 63, &words[37 * lanes]);
    // The hundredth output of numpy.random.SFC64 from these states.
    CHECK(words[99 * lanes] == 0xd513f3cbe142a627);
    CHECK(words[99 * lanes + 7] == 0x3b0399a9e926c40d);
  });
}

TEST_CASE("every kernel counts any range of bits") {
  const std::vector<Word> words = random_words(20, 1);
  on_every_kernel([&](const Routines& routines) {
    int wrong = 0;
    for (Word first = 0; first < 70; ++first) {
      for (Word size = 0, ones = 0; size < 1100; ones += bit(words, first + size++)) {
        wrong += routines.count(words.data(), first, size) != ones;
      }
    }
    CHECK(wrong == 0);
  });
}

TEST_CASE("every kernel gives each contender its own coin") {
  for (const unsigned largest : {2U, 7U, 8U, 9U, 16U, 17U, 63U, 127U, 128U, 248U, 249U, 255U}) {
    const std::size_t groups = 3;
    const unsigned rounds = (largest + 7) / 8;
    const std::vector<Byte> nodes = random_nodes(groups * group, largest);
    const std::vector<Word> coins = random_words(groups * rounds * lanes, 2);
    std::vector<Byte> expected(2 * nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      for (unsigned contender = 0; contender < nodes[node]; ++contender) {
        const Word byte = (node / group * rounds + contender / 8) * group + node % group;
        ++expected[2 * node + 1 - bit(coins, 8 * byte + contender % 8)];
      }
    }
    on_every_kernel([&](const Routines& routines) {
      std::vector<Byte> children(expected.size());
      const Byte most = routines.halve(nodes.data(), groups, rounds, coins.data(), children.data());
      CHECK(children == expected);
      CHECK(most == *std::max_element(expected.begin(), expected.end()));
    });
  }
}

TEST_CASE("every kernel finds the largest child wherever it is") {
  const std::vector<Word> coins(lanes, 0);
  on_every_kernel([&](const Routines& routines) {
    for (std::size_t node = 0; node < group; ++node) {
      std::vector<Byte> nodes(group, 2), children(2 * group);
      nodes[node] = 5;
      CHECK(routines.halve(nodes.data(), 1, 1, coins.data(), children.data()) == 5);
    }
  });
}

TEST_CASE("every kernel picks table, and doubts the bits that may be unfair") {
  const MultinomialTable table{{0, 1, 7, 43, 259}, {1, 6, 36, 216, 1296}, 4};
  const std::size_t size = 200;
  const std::vector<Byte> nodes = random_nodes(size, 6);
  const std::vector<Word> bits = random_words(size / 2, 6);
  std::vector<Count> expected;
  for (std::size_t node = 0; node < size; ++node) {
    const Count part = std::min<Count>(nodes[node], 4);
    const Word drawn = static_cast<Count>(bits[node / 2] >> 32 * (node % 2));
    expected.push_back(table.first[part] + static_cast<Count>(drawn * table.ways[part] >> 32));
  }
  on_every_kernel([&](const Routines& routines) {
    std::vector<Count> places(size);
    CHECK(routines.pick(table, nodes.data(), size, bits.data(), places.data()));
    CHECK(places == expected);
    for (std::size_t node = 0; node < 16; ++node) {
      std::vector<Word> unfair = bits;
      unfair[node / 2] &= Word{0xffffffff} << 32 * (1 - node % 2);
      CHECK_FALSE(routines.pick(table, nodes.data(), size, unfair.data(), places.data()));
    }
  });
}

TEST_CASE("every kernel marks the nodes within and beyond the capacity") {
  const std::size_t groups = 20;
  for (const unsigned largest : {0U, 1U, 2U, 3U, 9U, 70U, 255U}) {
    for (const Byte capacity : {1, 2, 7, 64}) {
      const std::vector<Byte> nodes = random_nodes(groups * group, largest);
      std::vector<Word> few(groups), many(groups);
      for (std::size_t node = 0; node < nodes.size(); ++node) {
        if (nodes[node] == 0) continue;
        (nodes[node] <= capacity ? few : many)[node / 64] += Word{1} << node % 64;
      }
      on_every_kernel([&](const Routines& routines) {
        std::vector<Word> within(groups), beyond(groups);
        routines.mark(nodes.data(), groups, capacity, within.data(), beyond.data());
        CHECK(within == few);
        CHECK(beyond == many);
      });
    }
  }
}

TEST_CASE("every kernel packs the chosen nodes") {
  const std::size_t groups = 400;  // Enough for every pattern of eight nodes.
  const std::vector<Byte> nodes = random_nodes(groups * group, 255);
  std::vector<Word> chosen = random_words(groups, 5);
  chosen[3] = 0, chosen[7] = ~Word{0};
  std::vector<Byte> expected;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (bit(chosen, node) == 1) expected.push_back(nodes[node]);
  }
  on_every_kernel([&](const Routines& routines) {
    std::vector<Byte> kept(expected.size() + group);
    kept.resize(routines.pack(nodes.data(), groups, chosen.data(), kept.data()));
    CHECK(kept == expected);
  });
}

TEST_CASE("every kernel tallies the tail before each slot") {
  const Word slots = 40, total = 100'000'000, start = total - 5;
  const std::vector<Word> bits = random_words(slots / 8 + 1, 3), earlier = random_words(slots, 4);
  for (Word channels = 1; channels <= narrow; ++channels) {
    std::vector<Word> tails = earlier, squares = earlier, products = earlier;
    Word sum = 0;
    for (Word slot = 0, tail = start; slot < slots; ++slot) {
      sum += tail, tails[slot] += tail, squares[slot] += tail * tail,
          products[slot] += tail * total;
      for (Word node = 0; node < channels; ++node) tail -= bit(bits, slot * channels + node);
    }
    on_every_kernel([&](const Routines& routines) {
      std::vector<Word> first = earlier, second = earlier, third = earlier;
      CHECK(routines.tally(reinterpret_cast<const Byte*>(bits.data()), slots, channels, start,
                           total, {first.data(), second.data(), third.data()}) == sum);
      CHECK(first == tails);
      CHECK(second == squares);
      CHECK(third == products);
    });
  }
}
