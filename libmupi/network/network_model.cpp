#include "libmupi/network/network_model.hpp"

#include "libmupi/network/routed_model.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::network {
namespace {

struct ModelService final : Service {
  explicit ModelService(Simulation& simulation)
      : model(make_model(simulation.engine(), simulation.machine())) {}

  std::unique_ptr<NetworkModel> model;
};

}  // namespace

std::unique_ptr<NetworkModel> make_model(engine::Engine& engine, const Machine& machine) {
  if (machine.has_links()) {
    return std::make_unique<RoutedModel>(engine, machine);
  }
  return std::make_unique<FlatModel>(engine, machine);
}

NetworkModel& model_of(Simulation& simulation) { return *simulation.service<ModelService>().model; }

}  // namespace mupi::network
