#include "counting/frame.hpp"

namespace mpcta::detail {
namespace {

// e^-|mu| e(mu), for e up to this degree. Where e^-|mu| underflows, e could overflow.
PreciseComplex head_weight(const PoissonNode& node, int degree) {
  return node.empty.high == 0 ? PreciseComplex{} : exp_head(node.load, degree) * node.empty;
}

// e^-|mu| (e^mu - e(mu)), given that `head`.
PreciseComplex tail_weight(const PoissonNode& node, int degree, const PreciseComplex& head) {
  if (is_light(node.radius.high, degree)) return exp_remainder(node.load, degree) * node.empty;
  return exponential(node.load - PreciseComplex{node.radius}) - head;
}

void close(PoissonNode& node) {
  node.spared = head_weight(node, node.capacity);
  const PreciseComplex collision = tail_weight(node, node.capacity, node.spared);
  node.whole = collision + node.spared;
  node.closing = collision / node.collided;
}

// (1 + nu)^Q - 1 - mu with nothing subtracted: two children at least must succeed. With each
// further child, (1 + nu)^k - 1 - k nu grows by the factor 1 + nu and the term k nu^2.
PreciseComplex singles_only(const PoissonNode& child, int branching) {
  PreciseComplex weight, pair = times(child.load, child.load) * child.empty;
  for (int children = 1; children < branching; ++children) {
    pair = pair * child.empty;
    weight = times(weight, child.spared) + pair * Precise{static_cast<double>(children)};
  }
  return weight;
}

}  // namespace

PoissonNode::PoissonNode(const PreciseComplex& mean, Precise size, int most)
    : load{size}, radius(size), capacity(most), empty(exponential({-size}).real) {
  collided = tail_weight(*this, capacity, head_weight(*this, capacity)).real;
  load = mean;
  close(*this);
}

PoissonNode::PoissonNode(const PreciseComplex& mean, const PoissonNode& real)
    : load(mean),
      radius(real.radius),
      capacity(real.capacity),
      empty(real.empty),
      collided(real.collided) {
  close(*this);
}

Polynomial root_polynomial(const PoissonNode& root) { return {root.spared, {root.collided}}; }

Polynomial frame_polynomial(const PoissonNode& parent, const PoissonNode& child, int branching) {
  Polynomial terms(static_cast<std::size_t>(branching) + 1);
  const Precise scale = Precise{1} / parent.collided;
  terms.back() = {scale};
  for (std::size_t count = terms.size() - 1; count-- > 1;) {
    terms[count] = times(terms[count + 1], child.spared);
  }
  Precise ways{1};  // C(Q, count) times the probability of that many collisions.
  for (int count = 1; count <= branching; ++count) {
    ways = ways * child.collided * Precise{branching - count + 1.0} / Precise{count + 0.0};
    PreciseComplex& term = terms[static_cast<std::size_t>(count)];
    term = term * ways;
  }
  // With a greater capacity the constant term is what the others leave of gamma. None of them is
  // above 1, so that costs no digit that matters.
  terms[0] = child.capacity == 1 ? singles_only(child, branching) * scale
                                 : parent.closing - evaluate(terms, child.closing);
  return terms;
}

Complex child_success(const PoissonNode& parent, const PoissonNode& child, int branching) {
  // One more contender is decoded in the child and not in the parent. Of the two ways to write that
  // as a difference, this takes the one with the smaller terms.
  const int others = parent.capacity - 1;
  const bool light = parent.radius.high < parent.capacity;
  const auto side = [&](const PoissonNode& node) {
    if (!light) return head_weight(node, others);
    return others == 0 ? node.load * node.empty + node.closing * node.collided
                       : exp_remainder(node.load, others) * node.empty;
  };
  const PreciseComplex in_child = times(power(child.whole, branching - 1), side(child));
  const PreciseComplex difference = light ? side(parent) - in_child : in_child - side(parent);
  return rounded(times(difference, child.load)) / parent.collided.high;
}

}  // namespace mpcta::detail
