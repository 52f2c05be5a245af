// Exact sums over trees. They are integers, so the order of the trees cannot change them.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "simulate/statistics/wide.hpp"
#include "simulate/vector/kernels/routines.hpp"
#include "support/job.hpp"

namespace mpcta::detail::simulation {

/// Starts an array on a cache line, so that no vector of sums straddles two.
template <class Value>
struct LineAllocator {
  using value_type = Value;
  static constexpr std::align_val_t line{64};

  LineAllocator() = default;
  template <class Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t size) {
    return static_cast<Value*>(::operator new(size * sizeof(Value), line));
  }
  void deallocate(Value* values, std::size_t /*size*/) { ::operator delete(values, line); }
  bool operator==(const LineAllocator& /*other*/) const { return true; }
  bool operator!=(const LineAllocator& /*other*/) const { return false; }
};

/// The sums behind the estimate (sum of X) / (sum of S) and its standard error. Each tree has a
/// total S, the contenders that count, and a quantity X.
template <std::size_t Size>
struct RatioSums {
  Wide<Size> sum;       ///< Of X.
  Wide<Size> squares;   ///< Of X * X.
  Wide<Size> products;  ///< Of X * S.

  void add(Word quantity, Word total) {
    sum.add(quantity);
    squares.add_product(quantity, quantity);
    products.add_product(quantity, total);
  }

  RatioSums& operator+=(const RatioSums& other) {
    sum += other.sum, squares += other.squares, products += other.products;
    return *this;
  }
};

/// What a `Tally` sums over whole trees, for so few and small ones that single words will do.
struct Batch {
  static constexpr Word most_sum = Word{1} << 32;  ///< `totals` and `sums` must stay below this.

  Word totals = 0, total_squares = 0, latest_total = 0;
  Word sums = 0, squares = 0, products = 0;

  /// As those of a `Tally`.
  void open(Word total) { totals += total, total_squares += total * total, latest_total = total; }
  void close(Word sum, Word total) { sums += sum, squares += sum * sum, products += sum * total; }
};

/// The sums for a law over contenders. Column k is for a tree's tail: how many of its contenders
/// have a value above k.
class Tally {
 public:
  /// Unless `totals_vary`, all trees have the same total, and the products need no columns.
  explicit Tally(bool totals_vary) : totals_vary_(totals_vary) {}

  /// Makes `size` columns ahead of need, with no copying and in steps that `job` may end.
  void prepare(std::size_t size, Job& job);

  /// Starts a tree: the columns to add `size` tails to, with eight more to spare.
  Columns open(std::size_t size, Word total) {
    return open(size, Batch{total, total * total, total});
  }

  /// The same for all trees of a batch, which has opened them.
  Columns open(std::size_t size, const Batch& batch) {
    if (size + 8 > tails_.size()) extend(size + 8);
    if (batch.total_squares > headroom_) carry();
    headroom_ -= batch.total_squares;
    total_ = batch.latest_total;
    totals_ += batch.totals;
    total_squares_.add(batch.total_squares);
    return {tails_.data(), squares_.data(), totals_vary_ ? products_.data() : nullptr};
  }

  /// Ends the tree, whose contenders' values add up to `sum`.
  void close(Word sum) { values_.add(sum, total_); }
  void close(const Batch& batch) {
    values_ += {{{batch.sums}}, {{batch.squares}}, {{batch.products}}};
  }

  /// A whole tree, in which `counts[k]` contenders have the value k + 1 and the tail at 0 is
  /// `tail`.
  void add(const Count* counts, std::size_t size, Word tail, Word total) {
    const auto [tails, squares, products] = open(size, total);
    Word sum = 0;
    for (std::size_t column = 0; column < size; tail -= counts[column++]) {
      sum += tail;
      tails[column] += tail;
      squares[column] += tail * tail;
      if (products != nullptr) products[column] += tail * total;
    }
    close(sum);
  }

  bool totals_vary() const { return totals_vary_; }
  std::size_t size() const { return tails_.size(); }
  Word totals() const { return totals_; }
  const Wide<2>& total_squares() const { return total_squares_; }
  const RatioSums<3>& values() const { return values_; }

  Word tails(std::size_t column) const { return column < size() ? tails_[column] : 0; }

  /// Adds one column to `sums`.
  void collect(std::size_t column, RatioSums<2>& sums) const {
    if (column >= size()) return;
    sums.sum.add(tails_[column]);
    sums.squares.add(squares_[column]);
    if (totals_vary_) {
      sums.products.add(products_[column]);
    } else {
      sums.products.add_product(tails_[column], total_);
    }
    if (column < square_carries_.size()) sums.squares.add_product(square_carries_[column], half);
    if (column < product_carries_.size()) sums.products.add_product(product_carries_[column], half);
  }

 private:
  using Words = std::vector<Word, LineAllocator<Word>>;

  // Kernels add to single words. Before one can overflow, each table its top bit to its carry.
  static constexpr Word half = Word{1} << 63;
  void carry();
  void extend(std::size_t size);

  bool totals_vary_;
  Words tails_, squares_, products_, square_carries_, product_carries_;
  Word headroom_ = half;
  Word total_ = 0;  // Of the latest tree.
  Word totals_ = 0;
  Wide<2> total_squares_;
  RatioSums<3> values_;
};

/// How many trees had each length. The lengths of a large tree lie in a narrow window.
class Histogram {
 public:
  void add(Word value, Word trees = 1) {
    if (value - first_ >= counts_.size()) extend(value);
    counts_[value - first_] += trees;
  }

  Word first() const { return first_; }
  const std::vector<Word>& counts() const { return counts_; }

 private:
  void extend(Word value);

  Word first_ = 0;
  std::vector<Word> counts_;
};

/// All the sums of some trees.
struct RunSums {
  Tally delay;
  Tally retries;  ///< Attempts after the first.
  Histogram length;
  RatioSums<2> outage;
  Wide<2> idle_nodes = {}, successful_nodes = {}, collided_nodes = {};
};

}  // namespace mpcta::detail::simulation
