// Bursts with late feedback on ns-3's clock, first on an ideal channel and then on a fading one.
#include <ns3/command-line.h>
#include <ns3/nstime.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <mpcta/mpcta.hpp>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

namespace {

using mpcta::Device;
using mpcta::Outcome;
using ns3::Simulator;

constexpr int contenders = 30;
constexpr mpcta::Tree tree = [] {
  mpcta::Tree rules{contenders, /*channels=*/8, /*branching=*/3, /*roots=*/4, /*max_attempts=*/8};
  rules.feedback_delay = 3;
  return rules;
}();

// One receiver, its radio, and a burst of devices that starts when the one before is resolved.
class Cell {
 public:
  Cell(std::string name, bool fades, std::ostream& log)
      : name_(std::move(name)), fades_(fades), log_(log) {
    choices_->SetStream(0);
    power_->SetStream(1);
  }

  void run(int bursts) {
    for (burst_ = 0; burst_ < bursts; ++burst_) {
      resolver_ = mpcta::Resolver(tree);
      devices_.assign(contenders, Device(tree));
      start_ = Simulator::Now();
      Simulator::ScheduleNow(&Cell::start_slot, this);
      Simulator::Run();
    }
    Simulator::Destroy();
    std::printf("%s: mean delay %.2f slots, %.1f%% dropped\n", name_.c_str(), delays_ / succeeded_,
                100 * dropped_ / contenders / bursts);
  }

 private:
  using Senders = std::vector<const Device*>;

  // The slots since the start of this burst.
  std::int64_t now() const { return Div(Simulator::Now() - start_, slot_); }

  // The reports of earlier slots may be outstanding. If every node awaits one, the slot is empty.
  void start_slot() {
    if (resolver_.done()) return;
    air_.assign(resolver_.next_slot().size(), {});
    const std::int64_t slot = now();
    for (Device& device : devices_) {
      if (const auto choices = static_cast<std::uint32_t>(device.choices())) {
        device.choose(choices_->GetInteger(0, choices - 1));
      }
      if (const auto channel = device.channel_in(slot)) air_[*channel].push_back(&device);
    }
    Simulator::Schedule(slot_, &Cell::end_slot, this);
  }

  void end_slot() {
    std::vector<Outcome> outcomes;
    outcomes.reserve(air_.size());
    Senders decoded;
    for (const Senders& senders : air_) outcomes.push_back(listen(senders, decoded));
    Simulator::Schedule(slot_ * tree.feedback_delay, &Cell::broadcast, this, outcomes, decoded);
    Simulator::ScheduleNow(&Cell::start_slot, this);  // It follows any broadcast that is due now.
  }

  void broadcast(const std::vector<Outcome>& outcomes, const Senders& decoded) {
    const mpcta::Feedback& feedback = resolver_.report(outcomes);
    for (Device& device : devices_) {
      if (device.done()) continue;
      device.hear(feedback, std::count(decoded.begin(), decoded.end(), &device) > 0);
      if (device.done()) record(device.state());
    }
  }

  // Rayleigh fading: the strongest packet is decoded if it is 6 dB above the rest and the noise.
  // Energy that cannot be decoded counts as a collision, even if it comes from one sender.
  Outcome listen(const Senders& senders, Senders& decoded) {
    if (!fades_) {
      if (senders.size() == 1) decoded.push_back(senders[0]);
      return mpcta::ideal_outcome(static_cast<std::int64_t>(senders.size()));
    }
    constexpr double noise = 0.03;
    double total = 0;
    double strongest = 0;
    const Device* winner = nullptr;
    for (const Device* sender : senders) {
      const double power = power_->GetValue();
      total += power;
      if (power > strongest) {
        strongest = power;
        winner = sender;
      }
    }
    if (total < noise) return Outcome::idle;
    if (strongest < 4 * (total - strongest + noise)) return Outcome::collision;
    decoded.push_back(winner);
    return Outcome::success;
  }

  void record(Device::State state) {
    if (state == Device::State::dropped) ++dropped_;
    if (state != Device::State::succeeded) return;
    const std::int64_t delay = now() - 1 - tree.feedback_delay;  // The slot in which it sent.
    delays_ += static_cast<double>(delay);
    ++succeeded_;
    log_ << name_ << ',' << burst_ << ',' << delay << '\n';
  }

  std::string name_;
  bool fades_;
  std::ostream& log_;
  ns3::Time slot_ = ns3::MicroSeconds(125);
  ns3::Ptr<ns3::UniformRandomVariable> choices_ = ns3::CreateObject<ns3::UniformRandomVariable>();
  ns3::Ptr<ns3::RandomVariableStream> power_ = ns3::CreateObject<ns3::ExponentialRandomVariable>();

  mpcta::Resolver resolver_{tree};
  std::vector<Device> devices_;
  std::vector<Senders> air_;  // Who is sending on each channel.
  ns3::Time start_;
  int burst_ = 0;
  double delays_ = 0;
  double succeeded_ = 0;
  double dropped_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  int bursts = 2000;
  std::string path;
  ns3::CommandLine command;
  command.AddValue("bursts", "Bursts on each channel", bursts);
  command.AddValue("log", "A CSV file for the radio, burst and delay of each success", path);
  command.Parse(argc, argv);

  std::ofstream log(path);
  std::printf("exact: mean delay %.2f slots\n", mpcta::analyze(tree).delay.mean());
  Cell("ideal", false, log).run(bursts);
  Cell("lossy", true, log).run(bursts);
}
