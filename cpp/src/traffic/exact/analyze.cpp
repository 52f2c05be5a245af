#include <mpcta/traffic.hpp>

#include "support/refuse.hpp"

namespace mpcta {

Result analyze_traffic(const Traffic&, double, const Execution&) {
  detail::refuse("no exact engine models traffic");
}

}  // namespace mpcta
