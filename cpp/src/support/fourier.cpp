#include "support/fourier.hpp"

#include <algorithm>
#include <cmath>

namespace mpcta::detail {
namespace {

// Four transforms side by side carry eight combs, whose teeth fill one cache line of the masses.
constexpr std::size_t side_by_side = 4;
constexpr std::int64_t combs_at_once = 2 * side_by_side;

struct alignas(64) Values {
  double real[side_by_side];
  double imag[side_by_side];
};

// A mode's place in the short transform and its mirror's, and its factor from comb to comb.
struct Folded {
  std::size_t place, mirror;
  Complex step;
};

// The radix-2 transform, in place, of values that are in bit-reversed order. It finishes each part
// that fits the cache before it joins them.
void transform(Values* values, std::size_t size, const Complex* twiddles) {
  constexpr std::size_t cached = 256;
  const std::size_t part = std::min(size, cached);
  const auto join = [&](Values* evens, std::size_t half) {
    for (std::size_t offset = 0; offset < half; ++offset) {
      Values &even = evens[offset], &odd = evens[half + offset];
      const double cosine = twiddles[half + offset].real(), sine = twiddles[half + offset].imag();
      Values sum, difference;
      for (std::size_t lane = 0; lane < side_by_side; ++lane) {
        const double real = odd.real[lane] * cosine - odd.imag[lane] * sine;
        const double imag = odd.real[lane] * sine + odd.imag[lane] * cosine;
        sum.real[lane] = even.real[lane] + real;
        sum.imag[lane] = even.imag[lane] + imag;
        difference.real[lane] = even.real[lane] - real;
        difference.imag[lane] = even.imag[lane] - imag;
      }
      for (std::size_t lane = 0; lane < side_by_side; ++lane) {
        even.real[lane] = sum.real[lane], even.imag[lane] = sum.imag[lane];
      }
      for (std::size_t lane = 0; lane < side_by_side; ++lane) {
        odd.real[lane] = difference.real[lane], odd.imag[lane] = difference.imag[lane];
      }
    }
  };
  for (std::size_t end = part; end <= size; end += part) {
    for (std::size_t half = 1; half < part; half *= 2) {
      for (std::size_t start = end - part; start < end; start += 2 * half)
        join(values + start, half);
    }
    for (std::size_t half = part; end % (2 * half) == 0; half *= 2)
      join(values + end - 2 * half, half);
  }
}

#ifdef MPCTA_X86_KERNELS
// The same loops, inlined whole. Nothing is fused, so the bits are the same too.
[[gnu::target("avx2"), gnu::flatten]] void transform_avx2(Values* values, std::size_t size,
                                                          const Complex* twiddles) {
  transform(values, size, twiddles);
}
#endif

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

  std::vector<Complex> twiddles(static_cast<std::size_t>(size));
  for (std::int64_t half = 1; half < size; half *= 2) {
    for (std::int64_t offset = 0; offset < half; ++offset) {
      twiddles[half + offset] = roots(-offset * (period / (2 * half)));
    }
  }
  std::vector<Folded> folded;
  folded.reserve(modes.size());
  for (const Mode& mode : modes) {
    folded.push_back({bit_reversed(wrapped(mode.index, size), size),
                      bit_reversed(wrapped(-mode.index, size), size), roots(-mode.index)});
  }

  const double scale = 0.5 / static_cast<double>(period);
  Series result{first, std::vector<double>(static_cast<std::size_t>(count))};
  auto* short_transform = transform;
#ifdef MPCTA_X86_KERNELS
  if (job.kernel() != Kernel::portable) short_transform = transform_avx2;
#endif
  std::vector<std::vector<Values>> buffers(static_cast<std::size_t>(job.threads()));
  const auto run_combs = [&](std::size_t group, int worker) {
    const std::int64_t comb = static_cast<std::int64_t>(group) * combs_at_once;
    const auto used = static_cast<std::size_t>(std::min(combs_at_once, combs - comb));
    std::vector<Values>& values = buffers[worker];
    values.assign(twiddles.size(), {});
    for (std::size_t index = 0; index < modes.size(); ++index) {
      const Folded& term = folded[index];
      Values &place = values[term.place], &mirror = values[term.mirror];
      Complex even = times(modes[index].value, roots(-modes[index].index * (first + comb)));
      for (std::size_t lane = 0; 2 * lane < used; ++lane) {
        const Complex odd = times(even, term.step);
        place.real[lane] += even.real() - odd.imag();
        place.imag[lane] += even.imag() + odd.real();
        mirror.real[lane] += even.real() + odd.imag();
        mirror.imag[lane] += odd.real() - even.imag();
        even = times(odd, term.step);
      }
    }
    short_transform(values.data(), values.size(), twiddles.data());
    for (std::int64_t place = comb, tooth = 0; place < count; place += combs, ++tooth) {
      const Values& teeth = values[tooth];
      const std::size_t wanted = std::min(used, static_cast<std::size_t>(count - place));
      for (std::size_t next = 0; next < wanted; ++next) {
        result.masses[place + next] = scale * (next % 2 == 0 ? teeth.real : teeth.imag)[next / 2];
      }
    }
  };
  // A shorter period takes less time than starting a thread, and a longer transform too much memory
  // for one each.
  const bool worth_threads = period > 50'000 && size <= 1 << 18;
  job.parallel_for(static_cast<std::size_t>((combs - 1) / combs_at_once + 1), run_combs,
                   worth_threads);
  return result;
}

}  // namespace mpcta::detail
