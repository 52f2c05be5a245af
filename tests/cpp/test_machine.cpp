// What the core finds out about the machine: its CPU quota, and whether a kernel can be trusted.
#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <random>
#include <stdexcept>
#include <string>

#include "simulate/vector/kernels/self_check.hpp"
#include "simulate_kernels.hpp"
#include "support/cores.hpp"
#include "support/cpu.hpp"

using namespace mpcta;
using namespace mpcta::detail;
using namespace mpcta::detail::simulation;

namespace {

using Files = std::map<std::string, std::string>;

// The quota on a machine with these mounts, groups, and files under /cg; 0 for none.
int quota(const std::string& mounts, const std::string& groups, Files files) {
  namespace fs = std::filesystem;
  const auto root = fs::temp_directory_path() / ("mpcta-" + std::to_string(std::random_device()()));
  files["../proc/self/mountinfo"] = "22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + mounts;
  files["../proc/self/cgroup"] = groups;
  for (const auto& [name, content] : files) {
    const fs::path path = (root / "cg" / name).lexically_normal();
    fs::create_directories(path.parent_path());
    std::ofstream(path) << content << '\n';
  }
  const int cores = quota_in_cores(root.string()).value_or(0);
  fs::remove_all(root);
  return cores;
}

template <class Routine>
bool passes_with(Routine Routines::* member, Routine routine) {
  Routines routines = portable_routines;
  routines.*member = routine;
  return agrees_with_portable(routines);
}

// Each of these is wrong only on some of its routes.
void draw_with_a_stuck_lane(Generators& generators, std::size_t steps, Word* words) {
  portable_routines.draw(generators, steps, words);
  for (std::size_t step = 0; step < steps; ++step) words[step * lanes + 3] |= 1;
}

Word count_wrong_when_long(const Word* bits, Word first, Word size) {
  return portable_routines.count(bits, first, size) ^ (size > 256 && size % 2 == 1 ? 1 : 0);
}

Byte halve_with_a_swap(const Byte* nodes, std::size_t groups, unsigned rounds, const Word* coins,
                       Byte* children) {
  const Byte largest = portable_routines.halve(nodes, groups, rounds, coins, children);
  if (groups > 1) std::swap(children[2 * group], children[2 * group + 1]);
  return largest;
}

std::size_t sift_that_throws(const Byte*, std::size_t, Word*, Word*, Byte*) {
  throw std::length_error("a size from garbage");
}

template <Word Branching, bool DepthFirst, bool Narrow>
Walked walk_wrong_for(const Walk& walk, Word collisions) {
  const Walked walked = portable_routines.walk(walk, collisions);
  if (walk.branching == Branching && walk.depth_first == DepthFirst &&
      (walk.channels <= narrow) == Narrow && walked.levels > 1 && walk.level_counts[1] > 0) {
    --walk.level_counts[1], ++walk.level_counts[0];
  }
  return walked;
}

Word tally_without_products(const Byte* bits, Word slots, Word channels, Word tail, Word total,
                            const Columns& columns) {
  return portable_routines.tally(bits, slots, channels, tail, total,
                                 {columns.tails, columns.squares, nullptr});
}

Heard hear_without_capture(const Count* nodes, Count size, Count capacity, const ErrorBits& errors,
                           Count* collided) {
  return portable_routines.hear(nodes, size, capacity, {errors.lost, errors.false_alarms, 0},
                                collided);
}

}  // namespace

TEST_CASE("a quota of cgroup v2 is the least on the way down, rounded up") {
  const std::string mount = "30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";
  CHECK(quota(mount, "0::/", {{"cpu.max", "200000 100000"}}) == 2);
  CHECK(quota(mount, "0::/", {{"cpu.max", "250000 100000"}}) == 3);
  CHECK(quota(mount, "0::/", {{"cpu.max", "1000 100000"}}) == 1);
  const Files nested{{"a/cpu.max", "800000 100000"},
                     {"a/b/cpu.max", "150000 50000"},
                     {"a/b/c:d/cpu.max", "max 100000"},
                     {"a/e/cpu.max", "100000 100000"}};
  CHECK(quota(mount, "0::/a/b/c:d", nested) == 3);
  CHECK(quota(mount, "0::/a/e", nested) == 1);
  CHECK(quota(mount, "0::/a", nested) == 8);
  CHECK(quota(mount, "0::/", nested) == 0);
  CHECK(quota(mount, "0::/../a", nested) == 0);
  for (const char* text : {"max 100000", "", "100000", "100000 0", "1e5 100000", "-5 10"}) {
    CHECK(quota(mount, "0::/", {{"cpu.max", text}}) == 0);
  }
  CHECK(quota("", "", {}) == 0);
}

TEST_CASE("a mount's paths may hold spaces and backslashes") {
  const std::string mount = R"(30 22 0:26 /a\134x2db /cg/my\040groups\040 rw - cgroup2 none rw)";
  CHECK(quota(mount, R"(0::/a\x2db/c d)", {{"my groups /c d/cpu.max", "300000 100000"}}) == 3);
}

TEST_CASE("a quota of cgroup v1 is found where its controller is mounted") {
  const auto mounts = [](const std::string& top) {
    return "31 22 0:27 / /cg/set rw - cgroup cgroup rw,cpuset\n32 22 0:28 " + top +
           " /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n33 22 0:29 / /cg/2 rw - cgroup2 none rw";
  };
  const std::string groups = "3:cpuset:/other\n2:cpu,cpuacct:/docker/job\n0::/";
  const Files host{{"cpu/cpu.cfs_quota_us", "-1"},
                   {"cpu/cpu.cfs_period_us", "100000"},
                   {"cpu/docker/cpu.cfs_quota_us", "400000"},
                   {"cpu/docker/cpu.cfs_period_us", "100000"}};
  CHECK(quota(mounts("/"), groups, host) == 4);
  CHECK(quota(mounts("/"), "2:cpu,cpuacct:/", host) == 0);
  const Files container{{"cpu/cpu.cfs_quota_us", "200000"}, {"cpu/cpu.cfs_period_us", "100000"}};
  CHECK(quota(mounts("/docker/job"), groups, container) == 2);
  CHECK(quota(mounts("/docker/jo"), groups, container) == 0);
}

TEST_CASE("every kernel passes the self-check") {
  for (const auto& kernel : kernels_to_test()) {
    CHECK_MESSAGE(agrees_with_portable(kernel.second), kernel.first);
  }
  CHECK(is_available(Kernel::avx512) == processor_runs(Kernel::avx512));
}

TEST_CASE("the self-check finds a fault in any routine") {
  CHECK_FALSE(passes_with(&Routines::draw, draw_with_a_stuck_lane));
  CHECK_FALSE(passes_with(&Routines::count, count_wrong_when_long));
  CHECK_FALSE(passes_with(&Routines::halve, halve_with_a_swap));
  CHECK_FALSE(passes_with(&Routines::sift, sift_that_throws));
  CHECK_FALSE(passes_with(&Routines::walk, walk_wrong_for<3, true, true>));
  CHECK_FALSE(passes_with(&Routines::walk, walk_wrong_for<4, false, false>));
  CHECK_FALSE(passes_with(&Routines::walk, walk_wrong_for<6, false, true>));
  CHECK_FALSE(passes_with(&Routines::tally, tally_without_products));
  CHECK_FALSE(passes_with(&Routines::hear, hear_without_capture));
}
