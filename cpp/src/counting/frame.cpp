#include "counting/frame.hpp"

namespace mpcta::detail {
namespace {

// e^-|mu| g(mu), without the cancellation at small mu or the overflow at large mu.
PreciseComplex collision_weight(const PoissonNode& node) {
  if (node.radius.high < 0.25) return exp_remainder(node.load) * node.empty;
  return exponential(node.load - PreciseComplex{node.radius}) - node.idle();
}

void close(PoissonNode& node) {
  const PreciseComplex collision = collision_weight(node);
  node.whole = collision + node.idle();
  node.closing = collision / node.collided;
}

}  // namespace

PoissonNode::PoissonNode(const PreciseComplex& mean, Precise size)
    : load{size}, radius(size), empty(exponential({-size}).real) {
  collided = collision_weight(*this).real;
  load = mean;
  close(*this);
}

PoissonNode::PoissonNode(const PreciseComplex& mean, const PoissonNode& real)
    : load(mean), radius(real.radius), empty(real.empty), collided(real.collided) {
  close(*this);
}

Polynomial root_polynomial(const PoissonNode& root) { return {root.idle(), {root.collided}}; }

Polynomial frame_polynomial(const PoissonNode& parent, const PoissonNode& child, int branching) {
  const PreciseComplex idle = child.idle();
  Polynomial terms(static_cast<std::size_t>(branching) + 1);

  // Without a collided child, two children at least must succeed. Add the children one by one:
  // (1 + nu)^k - 1 - k nu grows by the factor 1 + nu and the term k nu^2.
  PreciseComplex pair = times(child.load, child.load) * child.empty;
  for (int children = 1; children < branching; ++children) {
    pair = pair * child.empty;
    terms[0] = times(terms[0], idle) + pair * Precise{static_cast<double>(children)};
  }

  const Precise scale = Precise{1} / parent.collided;
  terms[0] = terms[0] * scale;
  terms.back() = {scale};
  for (std::size_t count = terms.size() - 1; count-- > 1;) {
    terms[count] = times(terms[count + 1], idle);
  }
  Precise ways{1};  // C(Q, count) times the probability of that many collisions.
  for (int count = 1; count <= branching; ++count) {
    ways = ways * child.collided * Precise{branching - count + 1.0} / Precise{count + 0.0};
    PreciseComplex& term = terms[static_cast<std::size_t>(count)];
    term = term * ways;
  }
  return terms;
}

Complex child_success(const PoissonNode& parent, const PoissonNode& child, int branching) {
  const PreciseComplex occupied = child.load * child.empty + child.closing * child.collided;
  PreciseComplex siblings = occupied;  // The weight of anyone at all in the siblings so far.
  Precise vacant = child.empty;
  for (int count = 2; count < branching; ++count) {
    siblings = times(siblings, child.whole) + occupied * vacant;
    vacant = vacant * child.empty;
  }
  return rounded(times(siblings, child.load * child.empty)) / parent.collided.high;
}

}  // namespace mpcta::detail
