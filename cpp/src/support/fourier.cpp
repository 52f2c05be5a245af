#include "support/fourier.hpp"

#include <algorithm>
#include <cmath>

namespace mpcta::detail {
namespace {

// The radix-2 transform, in place, of values that are in bit-reversed order.
void transform(std::vector<Complex>& values, const std::vector<Complex>& twiddles) {
  for (std::size_t half = 1; half < values.size(); half *= 2) {
    for (std::size_t start = 0; start < values.size(); start += 2 * half) {
      for (std::size_t offset = 0; offset < half; ++offset) {
        const Complex even = values[start + offset];
        const Complex odd = times(values[start + half + offset], twiddles[half + offset]);
        values[start + offset] = even + odd;
        values[start + half + offset] = even - odd;
      }
    }
  }
}

std::size_t bit_reversed(std::int64_t index, std::int64_t size) {
  std::int64_t reversed = 0;
  for (; size > 1; size /= 2, index /= 2) reversed = 2 * reversed + index % 2;
  return static_cast<std::size_t>(reversed);
}

}  // namespace

std::int64_t fast_period(std::int64_t size) {
  std::int64_t power_of_two = 1;
  while (15 * power_of_two < size) power_of_two *= 2;
  return (size + power_of_two - 1) / power_of_two * power_of_two;
}

std::vector<std::int64_t> modes_near_peaks(std::int64_t period, std::int64_t peaks,
                                           std::int64_t reach) {
  std::vector<std::int64_t> indices;
  for (std::int64_t peak = 0, next = 0; 2 * peak <= peaks; ++peak) {
    const std::int64_t centre = (2 * peak * period + peaks) / (2 * peaks);
    for (next = std::max(next, centre - reach); next <= std::min(centre + reach, period / 2);
         ++next) {
      indices.push_back(-next);
      if (next > 0 && 2 * next < period) indices.push_back(next);
    }
  }
  std::sort(indices.begin(), indices.end());
  return indices;
}

// The modes are far fewer than the masses. So the masses are split into interleaved combs, each of
// which is one short transform of the folded modes. Two real combs share a complex transform.
Series synthesize(const std::vector<Mode>& modes, const UnitRoots& roots, std::int64_t first,
                  std::int64_t count, Job& job) {
  const std::int64_t period = roots.period();
  std::int64_t size = 1;
  while (size < static_cast<std::int64_t>(modes.size()) && period % (2 * size) == 0) size *= 2;
  const std::int64_t combs = period / size;

  std::vector<Complex> twiddles(static_cast<std::size_t>(size)), values(twiddles.size());
  for (std::int64_t half = 1; half < size; half *= 2) {
    for (std::int64_t offset = 0; offset < half; ++offset) {
      twiddles[half + offset] = roots(-offset * (period / (2 * half)));
    }
  }
  struct Folded {
    std::size_t place, mirror;
    Complex value, step;
  };
  std::vector<Folded> folded;
  folded.reserve(modes.size());
  for (const Mode& mode : modes) {
    folded.push_back({bit_reversed(wrapped(mode.index, size), size),
                      bit_reversed(wrapped(-mode.index, size), size),
                      {},
                      roots(-mode.index)});
  }

  const double scale = 0.5 / static_cast<double>(period);
  Series result{first, std::vector<double>(static_cast<std::size_t>(count))};
  for (std::int64_t comb = 0; comb < combs; comb += 2) {
    std::fill(values.begin(), values.end(), 0);
    for (std::size_t index = 0; index < modes.size(); ++index) {
      const Mode& mode = modes[index];
      Folded& term = folded[index];
      const Complex even =
          comb % 8 == 0 ? times(mode.value, roots(-mode.index * (first + comb))) : term.value;
      const Complex odd = times(even, term.step);
      term.value = times(odd, term.step);
      values[term.place] += Complex(even.real() - odd.imag(), even.imag() + odd.real());
      values[term.mirror] += Complex(even.real() + odd.imag(), odd.real() - even.imag());
    }
    transform(values, twiddles);
    if (size > 1000 || comb % 64 == 0) job.advance();
    for (std::int64_t place = comb, tooth = 0; place < count; place += combs, ++tooth) {
      result.masses[place] = scale * values[tooth].real();
      if (comb + 1 < combs && place + 1 < count)
        result.masses[place + 1] = scale * values[tooth].imag();
    }
  }
  return result;
}

}  // namespace mpcta::detail
