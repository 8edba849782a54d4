#include "cli/job/mpirun_options.hpp"

#include <fmt/core.h>

#include <array>
#include <string_view>
#include <utility>

namespace mupi::cli {

void declare_harmless_options(Options& options) {
  options.ignore("--allow-run-as-root,--nooversubscribe,--use-hwthread-cpus,--nolocal,--novm", 0);
  options.ignore("--bind-to-core,--bind-to-socket,--report-bindings,--noprefix,--use-regexp", 0);
  options.ignore("--display-map,--display-devel-map,--display-diffable-map,--display-topo", 0);
  options.ignore("--display-allocation,--display-devel-allocation,--output-proctable", 0);
  options.ignore("--debug-devel,-d,--debug-daemons,--debug-daemons-file,--verbose,-v", 0);
  options.ignore("--leave-session-attached,--show-progress,--do-not-resolve,--fwd-mpirun-port", 0);
  options.ignore("--preload-binary,-s,--disable-recovery,--enable-instant-on-support", 0);
  options.ignore("--get-stack-traces,--report-state-on-timeout,--report-child-jobs-separately", 0);
  options.ignore("--bind-to,--cpu-set,--cpu-list,--prefix,--launch-agent,--personality", 1);
  options.ignore("--display,--tmpdir,--spawn-timeout,--forward-signals", 1);
}

void declare_refused_options(Options& options) {
  options.decline("--rankfile,-rf,--cartofile,-cf", "give each rank's node with --placement FILE");
  options.decline("--am,--tune", "give the parameters with --mca and -x");
  options.decline("--stdin",
                  "rank 0 reads standard input, and a wrapper script can redirect any rank's");
  options.decline("--merge-stderr-to-stdout", "redirect mupirun's own with 2>&1");
  options.decline("--timestamp-output,--xml,--xml-file,--xterm,--output,--output-directory",
                  "there are --tag-output and --output-filename");
  options.decline("--debug,--debugger,--tv,--stop-on-exec,--stop-in-init,--stop-in-app",
                  "there is --gdb RANK");
  options.decline("--index-argv-by-rank", "a wrapper script can give each rank its own arguments");
  options.decline("--preload-files,--set-cwd-to-session-dir", "the ranks start where -wdir says");
  options.decline("--continuous,--enable-recovery,--max-restarts,--with-ft,--initial-errhandler",
                  "a failed rank ends the job");
  options.decline(
      "--dvm,--hnp,--ompi-server,--max-vm-size,--do-not-launch,--report-events,--report-pid,--"
      "report-uri",
      "no daemons of Open MPI run the job");
  options.decline(
      "--daemonize,--set-sid,--singleton,--keepalive,--terminate,--test-suicide,--runtime-options",
      "no daemons of Open MPI run the job");
  options.decline("--pset", "the process sets are the job, the rank and its node");
  options.decline("--stream-buffering", "output is passed on by whole lines");
}

Words warnings_of_parameters(const std::map<std::string, std::string>& parameters) {
  // A part of a name, and what does its work here.
  constexpr auto replaced = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"mapping_policy", "--map-by"},
      {"ranking_policy", "--rank-by"},
      {"pernode", "--ranks-per-node"},
      {"hostfile", "--hostfile"},
      {"rankfile", "--placement"},
      {"rank_file", "--placement"},
      {"env_list", "-x"},
      {"eager_limit", "--eager-limit"},
      {"rules_filename", "the rules of a machine file"},
  });
  Words warnings;
  for (const auto& [name, value] : parameters) {
    for (const auto& [part, replacement] : replaced) {
      if (name.find(part) != std::string::npos) {
        warnings.push_back(
            fmt::format("--mca {} is ignored; use {}", printable(name), replacement));
      }
    }
  }
  return warnings;
}

}  // namespace mupi::cli
