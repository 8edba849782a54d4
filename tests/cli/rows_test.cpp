// The readers of times measured on clusters. The figures are made up.
#include "cli/calibrate/rows.hpp"

#include <absl/strings/str_join.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "cli/calibrate/job_facts.hpp"
#include "cli/calibrate/timing_table.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

// As "operation nodes ranks bytes microseconds algorithm".
Words rows_in(const std::string& text, const std::string& name = "log") {
  Words rows;
  for (const MeasuredRow& row : parse_rows(text, name).value_or(MeasuredRows()).rows) {
    rows.push_back(fmt::format("{} {} {} {} {:g}{}{}", row.operation, row.nodes, row.ranks,
                               row.bytes, 1e6 * row.seconds, row.algorithm.empty() ? "" : " ",
                               row.algorithm));
  }
  return rows;
}

std::string warnings_in(const std::string& text, const std::string& name = "log") {
  return absl::StrJoin(parse_rows(text, name).value_or(MeasuredRows()).warnings, "\n");
}

void expect_refusal(const std::string& text, const std::string& message) {
  EXPECT_THAT([&] { parse_rows(text, "log"); }, ThrowsMessage<Failure>(HasSubstr(message))) << text;
}

constexpr const char* operations_header = "operation,nodes,ranks,bytes,time (us),algorithm\n";

TEST(OperationTable, RowsAreSortedAndRepeatsGiveTheirMedian) {
  EXPECT_THAT(rows_in(std::string(operations_header) +
                      "pingpong,2,2,8,1.5,\nbcast,4,64,16,9,linear\nbcast,4,64,16,5\n"
                      "pingpong,2,2,8,90,\npingpong,2,2,8,1.75,\nbarrier,1,3,0,0.5,\n"),
              ElementsAre("barrier 1 3 0 0.5", "bcast 4 64 16 5", "bcast 4 64 16 9 linear",
                          "pingpong 2 2 8 1.75"));
}

TEST(OperationTable, MayBeSpelledAsASpreadsheetDoes) {
  EXPECT_THAT(rows_in("Our cluster\n\nTime (ms);# Nodes;Size (KiB);Collective;Processes\n"
                      "0,25;8;2;MPI_Allreduce;1.024\n"),
              ElementsAre("allreduce 8 1024 2048 250"));
  EXPECT_THAT(rows_in("operation\tnodes\tranks\tbytes\tus\talgorithm\nbcast\t1\t2\t8\t3\t\n"),
              ElementsAre("bcast 1 2 8 3"));
}

TEST(OperationTable, APlainPingPongIsLeftToItsOwnReader) {
  for (const char* text : {"bytes,us\n1,2\n2,3\n", "benchmark,bytes,us\nsend,1,2\nsend,2,3\n",
                           "nodes,bytes,us\na-b,1,2\na-b,2,3\n"}) {
    EXPECT_FALSE(parse_rows(text, "log")) << text;
  }
}

TEST(OperationTable, MistakesAreRefusedWithTheirLine) {
  const std::string start = std::string(operations_header) + "bcast,1,2,8,1,\n";
  expect_refusal(start + "bacst,1,2,8,1,\n", "log:3: 'bacst' is not an operation");
  expect_refusal(start + "bcast,0,2,8,1,\n", "log:3: '0' is not a number of nodes");
  expect_refusal(start + "bcast,1,2.5,8,1,\n", "log:3: '2.5' is not a number of ranks");
  expect_refusal(start + "bcast,1,99999999999,8,1,\n", "from 1 to 16,777,216");
  expect_refusal(start + "bcast,4,2,8,1,\n", "log:3: 2 ranks cannot fill 4 nodes");
  expect_refusal(start + "pingpong,2,8,8,1,\n", "log:3: a pingpong has 2 ranks");
  expect_refusal(start + "stream,2,3,8,1,\n", "log:3: a stream has pairs");
  expect_refusal(start + "sendrecv,2,4,8,1,ring\n", "log:3: a sendrecv has no algorithm");
  expect_refusal(start + "bcast,1,2,8,0,\n", "log:3: the time '0' is not more than zero");
  expect_refusal("operation,ranks,bytes,us\nbcast,2,8,1\n", "log:1: this header names no column");
}

TEST(OperationTable, AnOperationHasAtMost1024SizesOnTheSameRanks) {
  std::string table = operations_header;
  for (int bytes = 1; bytes <= 1024; ++bytes) {
    table += fmt::format("bcast,1,2,{},1\n", bytes);
  }
  EXPECT_EQ(rows_in(table + "bcast,1,3,1,1\n").size(), 1025);
  expect_refusal(table + "bcast,1,2,0,1\n",
                 "log: bcast on 2 ranks has more than the limit of 1024");
}

TEST(OperationTable, APingPongTooFastForANetworkGetsAWarning) {
  const std::string header = operations_header;
  EXPECT_THAT(warnings_in(header + "pingpong,1,2,8,0.3\npingpong,2,2,8,0.3\n"),
              HasSubstr("log:3: a ping-pong of 300 ns is too fast for a network"));
  EXPECT_EQ(warnings_in(header + "pingpong,1,2,8,0.3\npingpong,2,2,8,0.9\n"), "");
}

// As "nodes ranks ranks_per_node", with 0 for what is not said.
std::string counts_of(const JobFacts& facts) {
  return fmt::format("{} {} {}", facts.nodes.value_or(0), facts.ranks.value_or(0),
                     facts.ranks_per_node.value_or(0));
}

TEST(JobFacts, AreFoundInTheWordsOfBatchSystemsAndPeople) {
  for (const auto& [line, counts] : std::vector<std::pair<std::string, std::string>>{
           {"== Nodes = 4", "4 0 0"},
           {"SLURM_JOB_NUM_NODES=4 SLURM_NTASKS=512 SLURM_TASKS_PER_NODE=128(x4)", "4 512 128"},
           {"#SBATCH --nodes 4 --cpus-per-task=2", "4 0 0"},
           {"#PBS -l nodes=4:ppn=32", "4 0 32"},
           {"+ srun -N4 -n 512 ./osu_bcast -m 8:1024", "4 512 0"},
           {"mpirun -N 16 -np 64 IMB-MPI1 -npmin 2", "0 64 16"},
           {"mpiexec --map-by ppr:8:node a.out", "0 0 8"},
           {"Running 96 MPI ranks on 4 nodes, 24 ranks per node.", "4 96 24"},
           {"NUMA nodes: 8", "0 0 0"},
           {"available: 2 nodes (0-1)", "0 0 0"},
           {"rank 1 node nid001", "0 0 0"},
           {"1: node2", "0 0 0"},
           {"Nodes: 17-20", "0 0 0"},
           {"CPUs per node: 256", "0 0 0"},
           {"head -n 5 hosts", "0 0 0"},
           {"nodes = 99999999999", "0 0 0"}}) {
    EXPECT_EQ(counts_of(facts_in_line(line)), counts) << line;
  }
}

TEST(JobFacts, AreFoundInAFilesNameButNotItsFolders) {
  EXPECT_EQ(counts_of(facts_in_name("bcast_4nodes_512processes_20240101.dat")), "4 512 0");
  EXPECT_EQ(counts_of(facts_in_name("nodes4_ppn32.txt")), "4 0 32");
  EXPECT_EQ(counts_of(facts_in_name("osu-16n-77-8ppn.out")), "16 0 8");
  EXPECT_EQ(counts_of(facts_in_name("8nodes/slurm-1234.out")), "0 0 0");
}

std::string imb_run(const std::string& name, int ranks, int waiting, const std::string& table) {
  return fmt::format(
      "#-----\n# Benchmarking {} \n# #processes = {} \n{}#-----\n{}\n", name, ranks,
      waiting == 0 ? ""
                   : fmt::format("# ( {} additional processes waiting in MPI_Barrier)\n", waiting),
      table);
}

constexpr const char* imb_ping_pong =
    " #bytes #repetitions t[usec] Mbytes/sec\n 0 1000 1.50 0.00\n 8 1000 2.00 4.00\n";
constexpr const char* imb_collective =
    " #bytes #repetitions t_min[usec] t_max[usec] t_avg[usec]\n 0 1000 0.03 0.05 0.04\n"
    " 8 1000 1.00 9.00 6.00\n 16 time-out.; Time limit is over; use \"-time X\"\n"
    " 32 out-of-mem.; needed X= 4.001 GB; use flag \"-mem X\"\n";
constexpr const char* osu_latency =
    "# OSU MPI Latency Test v7.1\n# Size  Latency (us)\n1 2.00\n2 2.50\n";
constexpr const char* osu_bcast =
    "# OSU MPI Broadcast Latency Test v5.9\n# Size  Avg Latency(us)\n4 7.00\n";

TEST(BenchmarkLog, ImbsSmallerGroupsFillTheFirstNodes) {
  const std::string log =
      imb_run("Allreduce", 4, 12, imb_collective) + imb_run("Allreduce", 8, 8, imb_collective) +
      imb_run("Exchange", 16, 0, imb_collective) +
      imb_run("Barrier", 16, 0,
              " #repetitions t_min[usec] t_max[usec] t_avg[usec]\n 1000 3.00 5.00 4.00\n");
  EXPECT_THAT(rows_in(log, "imb_4nodes"),
              ElementsAre("allreduce 1 4 8 6", "allreduce 2 8 8 6", "barrier 4 16 0 4"));
  EXPECT_EQ(warnings_in(log, "imb_4nodes"),
            "imb_4nodes:24: the benchmark 'exchange' is passed over");
  EXPECT_THAT(warnings_in(log), HasSubstr("log:2: assumed that all ranks were on 1 node"));
}

TEST(BenchmarkLog, APingPongOfTwoNodesMayHaveBeenOnOne) {
  const std::string crowded = imb_run("PingPong", 2, 62, imb_ping_pong);
  EXPECT_THAT(rows_in(crowded, "2nodes"), ElementsAre("pingpong 1 2 0 1.5", "pingpong 1 2 8 2"));
  EXPECT_THAT(warnings_in(crowded, "2nodes"), HasSubstr("were on one node"));
  for (const std::string& log :
       {imb_run("PingPong", 2, 0, imb_ping_pong), "# IMB-MPI1 -map 32x2 PingPong\n" + crowded}) {
    EXPECT_THAT(rows_in(log, "2nodes"), ElementsAre("pingpong 2 2 0 1.5", "pingpong 2 2 8 2"));
    EXPECT_EQ(warnings_in(log, "2nodes"), "");
  }
  EXPECT_THAT(rows_in("bytes,us\n1,0.25\n2,0.5\n", "2nodes.csv"),
              ElementsAre("pingpong 1 2 1 0.25", "pingpong 1 2 2 0.5"));
  EXPECT_THAT(warnings_in("bytes,us\n1,0.25\n2,0.5\n", "2nodes.csv"), HasSubstr("too fast"));
}

TEST(BenchmarkLog, ALonePingPongIsLeftToItsOwnReader) {
  EXPECT_FALSE(parse_rows(osu_latency, "log"));
  EXPECT_FALSE(parse_rows(
      imb_run("PingPong", 2, 6, imb_ping_pong) + imb_run("PingPing", 2, 6, imb_ping_pong), "log"));
}

TEST(BenchmarkLog, RatesBecomeTimesOfASendersMessage) {
  EXPECT_THAT(
      rows_in("# OSU MPI Bandwidth Test v5.8\n# Size  Bandwidth (MB/s)\n1 0.00\n1000 4000.00\n"
              "# OSU MPI Multiple Bandwidth / Message Rate Test v5.8\n"
              "# [ pairs: 4 ] [ window size: 64 ]\n# Size MB/s Messages/s\n1 8.00 8000000.00\n"),
      ElementsAre("stream 2 2 1000 0.25", "stream 2 8 1 0.5"));
}

TEST(BenchmarkLog, EachLaunchHasItsOwnRanksAndOtherOutputIsPassedOver) {
  const std::string log = fmt::format(
      "#SBATCH --nodes=4 --ntasks-per-node=8\n+ srun -N 2 -n 2 osu_latency\n{0}"
      "a warning in between\n4 3.00\n2025-01-01 done\n12 files\n1 99\n"
      "+ srun osu_bcast\n{1}+ srun -n 16 osu_bcast\n{1}Pair of nodes c7 c7\n{0}"
      "+ srun -l osu_barrier\n0: # OSU MPI Barrier Latency Test v5.9\n0: # Avg Latency(us)\n0:  "
      "5.25\n",
      osu_latency, osu_bcast);
  EXPECT_THAT(rows_in(log),
              ElementsAre("barrier 4 32 0 5.25", "bcast 2 16 4 7", "bcast 4 32 4 7",
                          "pingpong 1 2 1 2", "pingpong 1 2 2 2.5", "pingpong 2 2 1 2",
                          "pingpong 2 2 2 2.5", "pingpong 2 2 4 3"));
  EXPECT_EQ(warnings_in(log), "");
}

TEST(BenchmarkLog, WhatIsNotSaidBeforeComesFromTheEpilogueOrIsAssumed) {
  const std::string run = osu_bcast;
  EXPECT_THAT(rows_in(run + "Nodes: 3\nTasks: 12\n"), ElementsAre("bcast 3 12 4 7"));
  EXPECT_THAT(rows_in(run, "osu-8n.out"), ElementsAre("bcast 8 8 4 7"));
  EXPECT_THAT(warnings_in(run, "osu-8n.out"), HasSubstr("assumed 8 ranks on 8 nodes"));
  EXPECT_THAT(rows_in("# nodes = 8, ranks = 512\n" + run), ElementsAre("bcast 8 512 4 7"));
  EXPECT_THAT(warnings_in("mpirun -np 4 --mca coll_tuned_bcast_algorithm 1\n" + run),
              HasSubstr("the log forces an algorithm"));
}

TEST(BenchmarkLog, BadRowsAreNamed) {
  const std::string run = osu_bcast;
  expect_refusal(run + "8 fast\n", "log:4: 'fast'");
  expect_refusal(run + "8 -1.00\n", "log:4: the time '-1.00' is not more than zero");
  expect_refusal(run + "8 1.00 2.00\n", "log:4: the table has 2 columns, and this row has 3");
  expect_refusal("# OSU MPI_Put Latency Test v5.9\n# Size Latency (us)\n1 2.00\n2 2.00\n",
                 "log:1: no benchmark here has times of pingpong");
  EXPECT_THAT(warnings_in(run + "8"), HasSubstr("log:4: this is not a whole row"));
}

// As "bytes:nanoseconds".
Words timings_in(const std::string& text) {
  Words timings;
  for (const Timing& timing : parse_timing_table(text, "table")) {
    timings.push_back(fmt::format("{}:{:g}", timing.bytes, 1e9 * timing.time.in_seconds()));
  }
  return timings;
}

TEST(PingPongTable, NetPipe5sScreenHasColorsAndUnitsInItsCells) {
  EXPECT_THAT(
      timings_in("Saving output to np.out\n Clock resolution ~ 1.000 nsecs\n"
                 "  1: \x1b[32m      1  B\x1b[0m 24999 times -->  10.000 Mbps  in  800.000 nsecs\n"
                 " 50:   1.024 KB  9000 times -->  4.096 Gbps  in  \x1b[36m  2.000 usecs\x1b[0m\n"
                 "120:   8.389 MB    20 times -->  53.689 Gbps  in    1.250 msecs\n\n"
                 "Completed with max bandwidth 53.689 Gbps 800.000 nsecs latency\n"),
      ElementsAre("1:800", "1024:2000", "8389000:1.25e+06"));
}

TEST(PingPongTable, ImbsRowsWithoutATimeArePassedOver) {
  EXPECT_THAT(timings_in(imb_run("PingPong", 2, 0,
                                 std::string(imb_ping_pong) + " 16 time-out.; Time limit\n")),
              ElementsAre("0:1500", "8:2000"));
}

TEST(PingPongTable, OsusTransmitSizeIsWhatWasSent) {
  EXPECT_THAT(timings_in("# OSU MPI Latency Test v7.1\n# Size  Latency (us)  Transmit Size\n"
                         "8 2.00 4\n16 3.00 8\n"),
              ElementsAre("4:2000", "8:3000"));
}

}  // namespace
}  // namespace mupi::cli
