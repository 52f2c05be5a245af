#include "exact/stream/refusals.hpp"

#include <cmath>
#include <string>

#include "exact/stream/stable.hpp"

namespace mpcta::detail::stream {
namespace {

constexpr double safe_share = 0.9;  // Of the stable rate.

// The digits of a rate, rounded down so that it can be used.
double rounded_down(double rate, int digits) {
  if (rate == 0) return 0;
  const double scale = std::pow(10.0, digits - 1 - std::floor(std::log10(rate)));
  return std::floor(rate * scale) / scale;
}

Part stable_text(double stable) { return to_part(setting("rate", rounded_down(stable, 7)).text); }

}  // namespace

void refuse_unstable(const Flow& flow) {
  const double stable = stable_rate(flow.loads, flow.window);
  const Part rate = setting("rate", flow.rate);
  if (flow.rate < stable * (1 - 1e-9)) {
    refuse(Reason::unstable, rate, " is unstable, although the greatest stable rate is ",
           stable_text(stable), ", since false alarms make its trees outlast the window", way_out,
           "use a wider window, or gated access");
  }
  if (stable == 0) {
    refuse(Reason::unstable, rate,
           " is unstable: the greatest stable rate is 0, since trees outlast ",
           setting("window", flow.window), way_out, "use a wider window, or gated access");
  }
  refuse(Reason::unstable, rate, " is unstable: the greatest stable rate is ", stable_text(stable),
         way_out, "use ", setting("rate", rounded_down(safe_share * stable, 3)),
         ", or more channels");
}

void refuse_too_near(const Flow& flow, const char* reason) {
  const double stable = stable_rate(flow.loads, flow.window);
  const Part rate = setting("rate", flow.rate);
  if (stable == infinity)
    refuse_for_simulation(Reason::past_limit, rate, " is stable, but ", reason, way_out);
  if (flow.rate <= safe_share * stable) {
    refuse_for_simulation(Reason::past_limit, rate, " is below the greatest stable rate of ",
                          stable_text(stable), ", but ", reason, way_out);
  }
  refuse(Reason::past_limit, rate, " is so near the greatest stable rate of ", stable_text(stable),
         " that ", reason, way_out, "use ", setting("rate", rounded_down(safe_share * stable, 3)));
}

void refuse_tolerance(const Flow& flow, double tolerance, double best) {
  const double stable = stable_rate(flow.loads, flow.window);
  const std::string where =
      flow.rate > safe_share * stable
          ? message(", so near the greatest stable rate of ", stable_text(stable))
          : "";
  refuse(Reason::past_limit, setting("tolerance", tolerance), " cannot be met at ",
         setting("rate", flow.rate), where, way_out, "the best is ", setting("tolerance", best));
}

}  // namespace mpcta::detail::stream
