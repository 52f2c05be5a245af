// The whole public interface of mpcta.
#pragma once

#include <mpcta/analyze.hpp>
#include <mpcta/device.hpp>
#include <mpcta/distribution.hpp>
#include <mpcta/execution.hpp>
#include <mpcta/resolver.hpp>
#include <mpcta/simulate.hpp>
#include <mpcta/traffic.hpp>
#include <mpcta/tree.hpp>
