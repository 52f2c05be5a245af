// A first-in, first-out queue in one piece of memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>

namespace mpcta::detail::simulation {

/// A copy takes only the values in use, and an assignment keeps the memory that it has.
template <class Value>
class Fifo {
 public:
  Fifo() = default;
  Fifo(const Fifo& other) { *this = other; }
  Fifo(Fifo&& other) noexcept { swap(other); }
  ~Fifo() = default;
  Fifo& operator=(const Fifo& other) {
    if (this == &other) return *this;
    clear();
    end_ = std::copy(other.begin(), other.end(), room(other.size()));
    return *this;
  }
  Fifo& operator=(Fifo&& other) noexcept {
    swap(other);
    return *this;
  }

  bool empty() const { return begin_ == end_; }
  std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
  std::size_t capacity() const { return static_cast<std::size_t>(limit_ - memory_.get()); }
  Value* begin() const { return begin_; }
  Value* end() const { return end_; }
  Value& front() const { return *begin_; }
  Value& back() const { return end_[-1]; }

  /// Where so many more values can be written. `extend` then keeps the first of them.
  Value* room(std::size_t more) {
    if (more > static_cast<std::size_t>(limit_ - end_)) make_room(more);
    return end_;
  }
  void extend(std::size_t more) { end_ += more; }
  void push(Value value) { *room(1) = value, ++end_; }
  void pop_front(std::size_t some = 1) { begin_ += some; }
  void pop_back(std::size_t some = 1) { end_ -= some; }
  void clear() { begin_ = end_ = memory_.get(); }

 private:
  void swap(Fifo& other) noexcept {
    memory_.swap(other.memory_);
    std::swap(begin_, other.begin_), std::swap(end_, other.end_), std::swap(limit_, other.limit_);
  }

  // Moves the values to the start, and leaves half as much again free, so that this is rare.
  [[gnu::noinline]] void make_room(std::size_t more) {
    const std::size_t wanted = (size() + more) * 3 / 2 + 8;
    std::unique_ptr<Value[]> old;
    if (capacity() < wanted) {
      old = std::exchange(memory_, std::unique_ptr<Value[]>(new Value[wanted]));
      limit_ = memory_.get() + wanted;
    }
    end_ = std::copy(begin_, end_, memory_.get());
    begin_ = memory_.get();
  }

  std::unique_ptr<Value[]> memory_;
  Value *begin_ = nullptr, *end_ = nullptr, *limit_ = nullptr;
};

}  // namespace mpcta::detail::simulation
