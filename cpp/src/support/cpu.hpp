// What the processor offers.
#pragma once

#include <mpcta/execution.hpp>

namespace mpcta::detail {

/// Whether this build has `kernel`, and this processor its instructions.
bool processor_runs(Kernel kernel);

}  // namespace mpcta::detail
