#include <optional>
#include <string>

#include "bindings.hpp"
#include "counting/partitions.hpp"
#include "counting/psi.hpp"
#include "paper/levels.hpp"
#include "paper/offspring.hpp"
#include "paper/theorems.hpp"

// The lemmas trust their arguments: mpcta.paper checks them.
namespace mpcta::bindings {
namespace {

using namespace detail;
using namespace detail::paper;

// Runs `work(job)` without the GIL.
template <class Work>
auto run(const Execution& execution, Work work) {
  const GilReleased released;
  Job job(execution);
  return work(job);
}

py::object to_python(const Natural& number) {
  std::string bytes;
  for (const std::uint32_t digit : number) {
    for (const unsigned shift : {0U, 8U, 16U, 24U}) bytes += static_cast<char>(digit >> shift);
  }
  return py::int_().attr("from_bytes")(py::bytes(bytes), "little");
}

// (first, probabilities)
py::tuple to_python(const Strip& strip) {
  return py::make_tuple(strip.first,
                        Array<double>(py::ssize_t(strip.values.size()), strip.values.data()));
}

// (first row, rows, mass left out)
py::tuple to_python(const Step& step) {
  py::list rows;
  for (const Strip& row : step.joint.values) rows.append(to_python(row));
  return py::make_tuple(step.joint.first, rows, step.cut);
}

void bind_counts(py::module_& module) {
  module.def("paper_psi", [](int balls, int collisions, const Execution& execution) {
    return to_python(run(execution, [&](Job& job) {
      Natural found;
      visit_psi(balls, collisions, balls - 2 * collisions, job,
                [&](int k, int x, const Natural& ways) {
                  if (k == balls && x == collisions) found = ways;
                });
      return found;
    }));
  });
  module.def("paper_psi_table", [](int balls, const Execution& execution) {
    py::list table;
    Job job(execution);
    visit_psi(balls, balls / 2, balls, job, [&](int k, int x, const Natural& ways) {
      table.append(py::make_tuple(k, x, to_python(ways)));
    });
    return table;
  });
  module.def("paper_log_psi_table", [](int balls) {
    return Array<double>({balls + 1, balls / 2 + 1}, log_psi_table(balls).data());
  });
  module.def("paper_count_partitions", &count_partitions, WithoutGil());
  module.def("paper_list_partitions", &list_partitions, WithoutGil());
  module.def("paper_partition_probabilities", &partition_probabilities, WithoutGil());
}

void bind_levels(py::module_& module) {
  module.def("paper_collisions", [](int contenders, int level, const Execution& execution) {
    return to_python(
        run(execution, [&](Job& job) { return collision_law(contenders, level, job); }));
  });
  module.def("paper_collided", [](int contenders, int level, int x, const Execution& execution) {
    return to_python(
        run(execution, [&](Job& job) { return collided_law(contenders, level, x, job); }));
  });
  module.def("paper_success_level", [](std::int64_t contenders, int levels) {
    return to_python(success_level_law(contenders, levels));
  });
  module.def("paper_last_level", [](std::int64_t contenders, int levels) {
    return to_python(last_level_law(contenders, levels));
  });
  module.def("paper_levels_needed", &levels_needed);
}

void bind_transitions(py::module_& module) {
  module.def("paper_offspring_of_partition",
             [](const Partition& parts) { return to_python(offspring_of_partition(parts)); });
  module.def("paper_offspring", [](int collided, int x, bool partitions) {
    const std::vector<PsiColumn> columns = psi_columns(collided);
    return to_python(partitions ? offspring_by_partitions(collided, columns[x])
                                : offspring_in_closed_form(collided, x, columns)[collided]);
  });
  // Without `channels` it is of collisions, and with them of the slots one level down.
  module.def("paper_step", [](int contenders, int level, std::optional<std::int64_t> channels,
                              const Execution& execution) {
    return to_python(run(execution, [&](Job& job) {
      Step step = Transitions(contenders, false, job, 0).collisions(level, 0);
      if (channels) step.joint = to_slots(step.joint, *channels);
      return step;
    }));
  });
  module.def("paper_sequence", [](int contenders, std::int64_t channels,
                                  const std::vector<int>& slots, const Execution& execution) {
    return run(execution,
               [&](Job& job) { return sequence_probability(contenders, channels, slots, job); });
  });
  module.def("paper_slots_and_elapsed",
             [](int contenders, std::int64_t channels, int level, const Execution& execution) {
               return to_python(run(execution, [&](Job& job) {
                 return slots_and_elapsed(contenders, channels, level, job);
               }));
             });
}

}  // namespace

void bind_paper(py::module_& module) {
  module.attr("paper_most_contenders") = most_contenders;
  module.attr("paper_most_closed_form") = most_closed_form;
  module.attr("paper_most_partitions") = most_partitions;
  module.def("check_paper", &paper::check_analysis);
  module.def("analyze_paper", &paper::analyze, WithoutGil());
  module.def("paper_mean_delay", &mean_delay, WithoutGil());
  module.def("paper_contenders", &modelled_contenders);
  module.def("paper_rounding_error", &rounding_error);
  bind_counts(module);
  bind_levels(module);
  bind_transitions(module);
}

}  // namespace mpcta::bindings
