// The base of what a worker's ranks share. Simulation::service() makes each from a Simulation&.
#pragma once

#include "engine/event.hpp"

namespace mupi {

class Simulation;

class Service : public engine::Handler {};

// Makes the services that take packets from other workers. run/ defines it, as it knows them all.
void install_services(Simulation& simulation);

}  // namespace mupi
