// How many threads a call uses by default. See docs/reference/platforms.md.
#include "support/cores.hpp"

#include <algorithm>
#include <bitset>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string_view>
#include <vector>

#ifdef __linux__
#include <sched.h>
#elif defined(_WIN32)
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
#endif

#include "support/job.hpp"
#include "support/refuse.hpp"

namespace mpcta::detail {
namespace {

using Text = std::string_view;

std::vector<Text> split(Text text, char separator) {
  std::vector<Text> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != Text::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

bool lists(Text list, Text item) {
  const std::vector<Text> items = split(list, ',');
  return std::find(items.begin(), items.end(), item) != items.end();
}

// The positive integer that `text` is, apart from blanks around it; otherwise 0.
std::int64_t positive(Text text) {
  text = text.substr(0, text.find_last_not_of(" \t\n") + 1);
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  std::int64_t number = 0;
  const char* const end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  return end == text.data() + text.size() && number > 0 ? number : 0;
}

// Empty if the file cannot be read.
std::string content_of(const std::string& path) {
  std::string content;
  std::ifstream file(path);
  std::getline(file, content, '\0');
  return content;
}

std::string variable(const char* name) {
#ifdef _WIN32  // The host may have another C library, whose changes `getenv` does not see.
  std::string value(GetEnvironmentVariableA(name, nullptr, 0), '\0');
  value.resize(GetEnvironmentVariableA(name, value.data(), static_cast<DWORD>(value.size())));
  return value;
#else
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
#endif
}

// A group may run for `quota` microseconds in each `period`. No quota reads "max" or "-1".
std::optional<int> quota_of(const std::string& folder, bool version_2) {
  const std::string text = version_2 ? content_of(folder + "/cpu.max")
                                     : content_of(folder + "/cpu.cfs_quota_us") + ' ' +
                                           content_of(folder + "/cpu.cfs_period_us");
  const std::vector<Text> numbers = split(text, ' ');
  const std::int64_t quota = positive(numbers.front()), period = positive(numbers.back());
  if (numbers.size() != 2 || quota == 0 || period == 0) return std::nullopt;
  return static_cast<int>(std::min<std::int64_t>((quota - 1) / period + 1, most_threads));
}

// The kernel writes a space, a tab, a line feed or a backslash in a path as three octal digits.
std::string unescaped(Text path) {
  std::string plain;
  for (std::size_t at = 0; at < path.size(); ++at) {
    int code = 0;
    const char* const digits = path.data() + at + 1;
    const bool escaped = path[at] == '\\' && at + 3 < path.size() &&
                         std::from_chars(digits, digits + 3, code, 8).ptr == digits + 3;
    plain += escaped ? static_cast<char>(code) : path[at];
    if (escaped) at += 3;
  }
  return plain;
}

// This process's group. Each line of `groups` is "number:controllers:path".
std::optional<Text> group_in(Text groups, bool version_2) {
  for (const Text line : split(groups, '\n')) {
    const std::vector<Text> fields = split(line, ':');
    if (fields.size() >= 3 && (version_2 ? fields[1].empty() : lists(fields[1], "cpu"))) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return std::nullopt;
}

// The files take as long to read as a small tree takes to analyze, so they are read once a second.
int recent_quota() {
  static std::atomic<std::int64_t> read_in{-1};
  static std::atomic<int> cores{most_threads};
  const auto now = std::chrono::steady_clock::now().time_since_epoch();
  const std::int64_t second = std::chrono::duration_cast<std::chrono::seconds>(now).count();
  if (read_in != second) {
    cores = quota_in_cores().value_or(most_threads);
    read_in = second;
  }
  return cores;
}

int cores_in_affinity() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#elif defined(_WIN32)
  DWORD_PTR own = 0, all = 0;  // Each covers only 64 cores, so a full mask sets no limit.
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) && own != all && own != 0) {
    return static_cast<int>(std::bitset<64>(own).count());
  }
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

int threads_asked_for(Text asked) {
  const std::int64_t threads = positive(asked);
  if (threads >= 1 && threads <= most_threads) return static_cast<int>(threads);
  std::string shown(asked);  // A message must be valid text.
  std::replace_if(shown.begin(), shown.end(), [](char one) { return one < ' ' || one > '~'; }, '?');
  refuse("MPCTA_THREADS=", shown, " is not a number of threads", way_out,
         "set it to a whole number from 1 to ", most_threads, ", or unset it");
}

}  // namespace

std::optional<int> quota_in_cores(const std::string& root) {
  const std::string groups = content_of(root + "/proc/self/cgroup");
  const std::string mounts = content_of(root + "/proc/self/mountinfo");
  std::optional<int> least;
  for (const Text line : split(mounts, '\n')) {
    // "id parent device top folder ... - type source options", where `folder` shows the group
    // `top`.
    const std::size_t dash = line.find(" - cgroup");
    if (dash == Text::npos) continue;
    const std::vector<Text> place = split(line.substr(0, dash), ' ');
    const std::vector<Text> kind = split(line.substr(dash + 3), ' ');
    const bool version_2 = kind.front() == "cgroup2";
    const std::optional<Text> group = group_in(groups, version_2);
    if (place.size() < 5 || !group || !(version_2 || lists(kind.back(), "cpu"))) continue;

    const std::string top = place[3] == "/" ? "/" : unescaped(place[3]) + '/';
    const std::string path = std::string(*group) + '/';
    if (path.compare(0, top.size(), top) != 0) continue;
    std::string folder = root + unescaped(place[4]);
    for (const Text step : split(Text(path).substr(top.size()), '/')) {
      if (step == "..") break;  // The group is outside what this process can see.
      const std::optional<int> quota = quota_of(folder, version_2);
      if (quota && (!least || *quota < *least)) least = quota;
      folder.append("/").append(step);
    }
  }
  return least;
}

int available_cores(bool heed_openmp) {
  if (const std::string asked = variable("MPCTA_THREADS"); !asked.empty())
    return threads_asked_for(asked);
  std::int64_t cores = std::min(cores_in_affinity(), recent_quota());
  for (const char* name : {"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"}) {
    if (!heed_openmp && name == Text("OMP_NUM_THREADS")) continue;
    // OpenMP's may be a list, with the outermost level first.
    const std::string value = variable(name);
    if (const auto limit = positive(value.substr(0, value.find(','))))
      cores = std::min(cores, limit);
  }
  return static_cast<int>(cores);
}

}  // namespace mpcta::detail
