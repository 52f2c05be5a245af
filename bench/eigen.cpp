// The part-written matrix product and Fourier synthesis against Eigen's, at the sizes in use.
// docs/reference/performance.md gives the command.
#include <Eigen/Dense>
#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <cstdio>
#include <ctime>

#include "exact/spectral/algebra.hpp"
#include "support/fourier.hpp"

using namespace mpcta::detail;

template <class Work>
double least_seconds(int repeats, const Work& work) {
  double least = 1e9;
  for (int round = 0; round < 5; ++round) {
    const std::clock_t start = std::clock();
    for (int repeat = 0; repeat < repeats; ++repeat) work();
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

void compare_product(int rows, int inner, int panels) {
  const Eigen::Index columns = Eigen::Index{panels} * Eigen::Index{lanes};
  const Eigen::MatrixXcd left = Eigen::MatrixXcd::Random(rows, inner);
  const Eigen::MatrixXcd right = Eigen::MatrixXcd::Random(inner, columns);
  Eigen::MatrixXcd product(rows, columns);
  const std::vector<Complex> matrix(left.data(), left.data() + left.size());
  Panels input(static_cast<std::size_t>(inner), Panel{{1, 2, 3, 4}, {5, 6, 7, 8}}), output(rows);
  const Algebra algebra(mpcta::best_kernel());
  const int repeats = 5'000'000 / (rows * inner * panels);
  const double eigen = least_seconds(repeats, [&] { product.noalias() = left * right; });
  const double ours = least_seconds(repeats * panels, [&] {
    algebra.multiply(matrix, input.size(), {0, output.size()}, {0, input.size()}, input.data(),
                     output.data());
  });
  std::printf("%d x %d x %td product: Eigen takes %.1f times as long\n", rows, inner, columns,
              eigen / ours);
}

void compare_synthesis(std::int64_t count, std::int64_t reach) {
  const UnitRoots roots(fast_period(count));
  std::vector<Mode> modes;
  std::vector<Complex> spectrum(static_cast<std::size_t>(roots.period()));
  for (const std::int64_t index : modes_near_peaks(roots.period(), 1, reach)) {
    modes.push_back({index, spectrum[wrapped(index, roots.period())] = 1});
  }
  const mpcta::Execution execution;
  Job job(execution);
  Eigen::FFT<double> fft;
  std::vector<double> masses;
  const double eigen = least_seconds(1, [&] { fft.inv(masses, spectrum); });
  const double ours =
      least_seconds(1, [&] { masses = synthesize(modes, roots, 0, count, job).masses; });
  std::printf("%zu modes to %zu masses: Eigen takes %.1f times as long\n", modes.size(),
              masses.size(), eigen / ours);
}

int main() {
  compare_product(60, 130, 30);
  compare_product(8, 10, 10);
  compare_synthesis(200'000, 45);
  compare_synthesis(3'000'000, 7'000);
}
