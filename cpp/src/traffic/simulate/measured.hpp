// The laws of a stream, from the books of its units.
#pragma once

#include <vector>

#include "traffic/simulate/book.hpp"

namespace mpcta::detail::traffic {

struct Measured {
  /// Each law's `runs` are `asked`. Each unit is worth up to `unit_worth` independent ones.
  Measured(std::vector<Book> books, const Tree& rules, std::int64_t asked, double unit_worth,
           Job& job);

  /// Takes the errors and the effective units, but never the laws, from `spare` slots as well.
  void steady(const Measured& spare);

  /// Widens the errors for a state that was not measured, and holds up to this `share` of the time.
  /// A contender there has up to `most_attempts`, with `wait` slots between them in the mean.
  void allow_for(double share, double most_attempts, double wait);

  Simulation laws;
  double slots = 0;  ///< That they rest on: those asked for, and the rest of the last units.
};

/// The number of equal units that those in `books` are worth, by their contenders alone.
double units_in(const std::vector<Book>& books);

}  // namespace mpcta::detail::traffic
