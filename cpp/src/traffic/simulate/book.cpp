#include "traffic/simulate/book.hpp"

#include <utility>

#include "simulate/estimate.hpp"
#include "traffic/limits.hpp"

namespace mpcta::detail::traffic {
namespace {

constexpr Word work_between_polls = Word{1} << 16;
constexpr Count long_tally = Count{1} << 20;  // One that grows by more could keep Ctrl-C waiting.

}  // namespace

void Values::raise(Count value) {
  if (value >= counts_.size()) {
    if (value > most_span) throw Overran(Overrun::slots);
    counts_.resize(value + value / 2);
  }
  top_ = value;
}

void Values::close(Word total, Tally& tally, Job& job) {
  if (total == 0) return;
  if (top_ > long_tally && top_ > tally.size()) tally.prepare(top_ + top_ / 16, job);
  tally.add(counts_.data() + 1, top_, total - counts_[0], total);
  counts_[0] = 0;
  std::fill_n(counts_.data() + 1, std::exchange(top_, 0), 0);
}

Book::Book(bool timed, Job& job) : timed_(timed), job_(&job) {}

void Book::open(Word devices) {
  left_ = left_at_poll_ = devices;
  next_poll_ = work + work_between_polls;
  struggle_ = 0;
}

void Book::close() {
  const Word contenders = std::exchange(unit_contenders_, 0), lost = std::exchange(unit_lost_, 0);
  if (contenders > most_in_unit) throw Overran(Overrun::held);
  delays_.close(contenders - lost, ledger.delay, *job_);
  retries_.close(contenders, ledger.retries, *job_);
  lengths_.close(std::exchange(unit_trees_, 0), lengths, *job_);
  if (lost > 0) ledger.outage.add(lost, contenders);
}

void Book::reach(Word slot) {
  if (slot >= most_span) throw Overran(Overrun::slots);
  if (slot < changes.size()) return;
  const Word size = std::min<Word>(slot + 64, most_span);
  for (std::vector<double>* sums : {&changes, &successes}) {
    if (size > sums->capacity()) sums->reserve(std::min<Word>(2 * size, most_span));
    sums->resize(size);
  }
}

void Book::poll() {
  job_->advance();
  next_poll_ = work + work_between_polls;
  const Word ended = std::exchange(left_at_poll_, left_) - left_;
  struggle_ -= std::min<Word>(struggle_, ended * most_struggle_each);
  if (struggle_ > most_struggle) throw Overran(Overrun::stalled);
}

void estimate_from(std::vector<Book>& books, Simulation& simulation, Job& job) {
  std::vector<simulation::Ledger> ledgers;
  for (Book& book : books) {
    simulation::Ledger& ledger = ledgers.emplace_back(std::move(book.ledger));
    ledger.idle_nodes.add(book.sent_nodes - book.successful_nodes - book.collided_nodes);
    ledger.successful_nodes.add(book.successful_nodes);
    ledger.collided_nodes.add(book.collided_nodes);
  }
  simulation::estimate(std::move(ledgers), simulation, job);
}

}  // namespace mpcta::detail::traffic
