// The one table of a tree's options. It drives validation, the binding and each engine's refusals.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

#include <mpcta/tree.hpp>

#include "support/refuse.hpp"

namespace mpcta::detail {

inline constexpr std::int64_t largest_count = 1'000'000'000'000'000;  // Exact as a double.

/// The values of a count. An option that is a double is a chance, from 0 to 1.
struct Counts {
  std::int64_t least = 0;
  std::int64_t most = largest_count;
  bool or_unlimited = false;
};

template <class Owner, class Value>
struct Option {
  const char* name;
  Value Owner::* member;
  Counts counts = {};

  template <class AnyTree>
  auto& of(AnyTree& tree) const {
    if constexpr (std::is_same_v<Owner, Receiver>) {
      return tree.receiver.*member;
    } else {
      return tree.*member;
    }
  }
};
template <class Owner, class Value, class... Rest>
Option(const char*, Value Owner::*, Rest...) -> Option<Owner, Value>;

template <class Visit>
void for_each_option(const Visit& visit) {
  visit(Option{"channels", &Tree::channels, Counts{1, largest_count, true}});
  visit(Option{"branching", &Tree::branching, Counts{2, Split::most_children}});
  visit(Option{"roots", &Tree::roots, Counts{1}});
  visit(Option{"max_attempts", &Tree::max_attempts, Counts{1, largest_count, true}});
  visit(Option{"order", &Tree::order});
  visit(Option{"split", &Tree::split});
  visit(Option{"skip", &Tree::skip});
  visit(Option{"capacity", &Receiver::capacity, Counts{1, 64}});
  visit(Option{"packet_error", &Receiver::packet_error});
  visit(Option{"false_alarm", &Receiver::false_alarm});
  visit(Option{"capture", &Receiver::capture});
  visit(Option{"cancellation", &Receiver::cancellation});
  visit(Option{"grants", &Receiver::grants, Counts{1, largest_count, true}});
  visit(Option{"error_factor", &Receiver::error_factor});
  visit(Option{"feedback_delay", &Tree::feedback_delay, Counts{0, 100'000}});
}

const char* name_of(Order order);
Part setting(const char* name, Order order);
Part setting(const char* name, const Split& split);
/// The same for a count that may be `unlimited`.
Part count_setting(const char* name, std::int64_t count);

/// The names of the options that an engine knows.
using Supported = std::initializer_list<std::string_view>;

/// The first option of `tree` that is neither at its default nor `supported`. A split with equal
/// chances is the default.
std::optional<Part> unsupported(const Tree& tree, Supported supported);

/// Refuses that option by name. `advice` follows, and starts with `way_out`.
template <class... Advice>
void require_supported(const Tree& tree, const char* engine, Supported supported,
                       const Advice&... advice) {
  if (const auto option = unsupported(tree, supported)) {
    refuse(Reason::no_method, engine, " does not model ", *option, advice...);
  }
}

/// Whether contenders can end in outage.
inline bool can_give_up(const Tree& tree) { return tree.max_attempts != unlimited; }

/// Whether the split is uniform and the receiver has nothing but a capacity.
bool is_plain(const Tree& tree);

/// The order of `tree`, but breadth first for a queue in which no slot can mix two levels.
Order order_in_effect(const Tree& tree);

/// Whether all children are equally likely.
bool is_uniform(const Split& split);

/// The chance of each of the `branching` children, scaled to add up to 1.
std::vector<double> child_chances(const Tree& tree);

}  // namespace mpcta::detail
