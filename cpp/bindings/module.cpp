#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace mpcta::bindings;
  module.attr("version") = MPCTA_VERSION;
  bind_refusal();
  bind_tree(module);
  bind_execution(module);
  bind_distribution(module);
  bind_analyze(module);
  bind_paper(module);
  bind_simulate(module);
  bind_traffic(module);
  bind_protocol(module);
}
