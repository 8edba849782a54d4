#!/usr/bin/env bash
# Installs what is missing, and builds mupi. It then simulates three programs on 1,048,576 ranks, and
# grows a fourth to 1,000,000 ranks of a real cluster from two small runs.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages build
build_project -DMUPI_TESTS=OFF

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

cd "$root"
for app in barriertest allreducetest ring_nonblocking; do
  show build/bin/mupirun -np 1048576 --latency 1us --bandwidth 10GB/s --compute none "build/bin/$app"
done
for ranks in 64 216; do
  show build/bin/mupirun -np "$ranks" --record "build/$ranks.rec" build/bin/stencil --steps 4
done
show build/bin/mupi replay build/64.rec build/216.rec -np 1000000 --machine archer2
