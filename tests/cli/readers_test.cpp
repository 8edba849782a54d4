// The readers of users' text: quantities, encodings, machine files and tables of times.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>

#include "cli/calibrate/timing_table.hpp"
#include "cli/machine/machine_file.hpp"
#include "cli/machine/section.hpp"
#include "cli/machine/value_text.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"
#include "libmupi/config_environment.hpp"
#include "libmupi/support/cbor.hpp"

namespace mupi::cli {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using namespace std::string_literals;

struct Mistake {
  std::string text;
  std::string message;
};

void expect_refusals(const auto& read, const std::vector<Mistake>& mistakes) {
  for (const Mistake& mistake : mistakes) {
    EXPECT_THAT([&] { read(mistake.text); }, ThrowsMessage<Failure>(HasSubstr(mistake.message)))
        << mistake.text;
  }
}

TEST(Units, EverySpellingOfATimeHasTheSameValue) {
  for (const char* text : {"1.5us", "1,5 µs", " 1.5 μs ", "1.5US", "1500ns", "1.5e-6s", "0,0015ms",
                           "1.5 usec", "+1.5\u00a0microseconds"}) {
    EXPECT_EQ(parse_duration(text), Duration::nanoseconds(1500)) << text;
  }
}

TEST(Units, BitsAndBytesAreToldApart) {
  for (const char* text : {"12.5GB/s", "100Gbit/s", "100Gb/s", "100 GBIT/S", "100Gbps", "100gbps",
                           "12,5 GB / s", "12500MBps", "12.5gbytes/sec"}) {
    EXPECT_EQ(parse_bandwidth(text), 12.5e9) << text;
  }
  EXPECT_EQ(parse_bandwidth("1GiB/s"), 0x1p30);
  EXPECT_EQ(parse_size("64KiB"), 65536);
  EXPECT_EQ(parse_size("64 kb"), 64000);
}

TEST(Units, DoubtfulQuantitiesAreRefused) {
  expect_refusals(parse_latency, {{"1,500us", "ambiguous"},
                                  {"1.500,5us", "ambiguous"},
                                  {"nan us", "does not start with a number"},
                                  {"1e999s", "out of range"},
                                  {"2h", "limit"},
                                  {"0.1ps", "more than zero"},
                                  {"1m", "unknown unit"},
                                  {"", "does not start with a number"}});
  expect_refusals(parse_bandwidth,
                  {{"10gb/s", "bits or bytes"}, {"10GBPS", "bits or bytes"}, {"0GB/s", "1B/s"}});
  expect_refusals(parse_size, {{"1.5", "whole"}, {"-1", "negative"}, {"1e30B", "limit"}});
}

TEST(TextFile, EveryEncodingGivesTheSameText) {
  for (const std::string& bytes : {"1µ\n"s,
                                   "\xef\xbb\xbf"
                                   "1µ\r\n"s,
                                   "1\xb5\r"s,
                                   "\xff\xfe"
                                   "1\0\xb5\0\r\0\n\0"s,
                                   "\xfe\xff\0"
                                   "1\0\xb5\0\n"s,
                                   "1\0\xb5\0\n\0"s,
                                   "\xff\xfe\0\0"
                                   "1\0\0\0\xb5\0\0\0\n\0\0\0"s}) {
    EXPECT_EQ(decode_text(bytes), "1µ\n");
  }
  expect_refusals(decode_text, {{"PK\3\4\0\0"s, "not a text file"}});
}

Machine machine_from(const std::string& text) {
  return parse_machine("format_version = 1\n" + text, "m.toml");
}

const std::string flat_network = "[network]\nlatency = '1us'\nbandwidth = '1GB/s'\n";

TEST(MachineFile, KeysMayHaveAnyCaseAndALevelOverridesTheNetwork) {
  const Machine machine = machine_from(
      "Ranks-Per-Node = 4\nPLACEMENT = 'Round_Robin'\ncpu_speed = '0,5'\n" + flat_network +
      "[network.Within_Node]\ncurve = [['8B', '0,2 µs'], ['1008B', '0.7us']]\n");
  EXPECT_EQ(machine.ranks_per_node, 4);
  EXPECT_EQ(machine.placement, Placement::round_robin);
  EXPECT_EQ(machine.cpu_speed, 0.5);
  EXPECT_EQ(machine.between_nodes.one_way_time(1000), Duration::microseconds(2));
  EXPECT_EQ(machine.within_node.one_way_time(0), Duration::nanoseconds(200));
  EXPECT_EQ(machine.within_node.one_way_time(508), Duration::nanoseconds(450));
  EXPECT_EQ(machine.within_node.one_way_time(2008), Duration::nanoseconds(1200));
}

TEST(MachineFile, AMistakeNamesItsLine) {
  expect_refusals(
      machine_from,
      {{"[network]\nlatncy = '1us'",
        "m.toml:3: unknown key 'latncy' in [network]; the nearest is latency"},
       {"[netwrok]", "m.toml:2: unknown key 'netwrok'; the nearest is network"},
       {"latency = '1us'", "m.toml:2: latency belongs in [network]"},
       {flat_network + "cpu_speed = 2", "m.toml:5: cpu_speed belongs above the first section"},
       {"[network]\nlatency = 1.5", "m.toml:3: latency: '1.5' has no unit"},
       {"[network]\nlatency = '0us'", "m.toml:3: latency: '0us' must be more than zero"},
       {"[network]\nlatency = '-1us'", "m.toml:3: latency: '-1us' is negative"},
       {"[network]\nlatency = 1us", "goes in quotes"},
       {"[network]\nlatency = '1us'", "m.toml:2: the level within_node has no bandwidth"},
       {flat_network + "Latency = '2us'", "m.toml:5: latency is already set at m.toml:3"},
       {flat_network + "eager_limit = 64", "m.toml:5: eager_limit: '64' has no unit"},
       {flat_network + "curve = [['1B', '1us'], ['2B', '2us']]", "one or the other"},
       {"[network]\ncurve = [['2B', '1us'],\n['1B', '2us']]", "m.toml:4: the sizes of a curve"},
       {"[network]\nsend_overhead = '1us'\ncurve = [[1, '1us'], [2, '2us']]",
        "m.toml:4: a curve's"},
       {decode_text("name = 'caf\xe9'"), "m.toml:2: name: it has characters of an unknown"},
       {"cache = 64", "m.toml:2: cache: '64' has no unit"},
       {flat_network + "[topology]\nkind = 'torus'\ntaper = 2",
        "m.toml:7: unknown key 'taper' in [topology]"},
       {"network = 3", "m.toml:2: network must be a table"},
       {"ranks_per_node = 0", "m.toml:2: ranks_per_node: '0' is not"},
       {flat_network + "[noise]\ncompute_stretch = 5", "m.toml:6: compute_stretch: '5' is not"},
       {"", "no [network] section"}});
  expect_refusals([](const std::string& text) { parse_machine(text, "m.toml"); },
                  {{"format_version = 2\nnew_key = 1", "m.toml:1: format_version is '2'"},
                   {flat_network, "must start with format_version = 1"}});
}

TEST(Config, SurvivesTheEnvironment) {
  Config config;
  config.ranks = 7;
  config.machine = machine_from("[network]\ncurve = [[1, '1us'], [4, '2us']]");
  config.command = {"", "3 words here", "\xff\n"};
  const std::string text = encode_config(config);
  const Config copy = decode_config(text);
  EXPECT_EQ(copy.ranks, 7);
  EXPECT_EQ(copy.command, config.command);
  EXPECT_EQ(copy.machine.between_nodes.transfer(1'000'000),
            config.machine.between_nodes.transfer(1'000'000));
  for (std::size_t length = 0; length < text.size(); ++length) {
    EXPECT_THROW(decode_config(text.substr(0, length)), std::runtime_error);
  }
  EXPECT_THROW(decode_config("7 1 0 end "), std::runtime_error);
}

TEST(Config, APlacementOfMillionsOfRanksSurvivesInADescriptor) {
  Config config;
  config.machine.placed_nodes.resize(3'000'000);
  std::iota(config.machine.placed_nodes.rbegin(), config.machine.placed_nodes.rend(), 0);
  const std::string text = encode_config(config);
  EXPECT_LT(text.size(), 100);
  EXPECT_TRUE(decode_config(text).machine.placed_nodes == config.machine.placed_nodes);
}

// What a new section of the machine would be.
struct Accelerator {
  MUPI_SETTING(Duration, launch, Duration::microseconds(5), unit::Cost(), "launch_time", "");
  MUPI_SETTING(int, count, 1, unit::Count{.most = 16}, "count", "");
  MUPI_SETTING(std::optional<std::size_t>, memory, {}, unit::Size(), "memory", "");
  MUPI_SETTING(std::string, model, {}, unit::Text(), "model", "");
};

Accelerator accelerator_from(const std::string& text) {
  Accelerator accelerator;
  read_value(parse_toml(text, "a.toml"), unit::Section(), accelerator);
  return accelerator;
}

TEST(Setting, ADeclarationAloneIsReadCheckedShownAndHandedOver) {
  const auto bytes = cbor::encode(accelerator_from("count = 4\nMemory = '2KiB'\nmodel = 'X'"));
  Words shown;
  for_each_setting(cbor::decode<Accelerator>(std::as_bytes(std::span(bytes))),
                   [&](const Key& key, auto unit, const auto& value) {
                     shown.push_back(fmt::format("{} {}", key.name, value_text(unit, value)));
                   });
  EXPECT_EQ(shown, (Words{"launch_time 5 µs", "count 4", "memory 2 KiB", "model X"}));
  expect_refusals(accelerator_from,
                  {{"count = 17", "a.toml:1: count: '17' is not a whole number from 1 to 16"},
                   {"memory = 64", "a.toml:1: memory: '64' has no unit"},
                   {"launch = 0", "the nearest is launch_time"}});
}

TEST(Cbor, KeepsWideSumsAndRefusesAnotherType) {
  struct Sums {
    std::vector<__int128_t> wide;
    std::vector<std::string> names;
  };
  struct Longer {
    std::vector<__int128_t> wide;
    std::vector<std::string> names;
    int more = 0;
  };
  const Sums sums{.wide = {-1, __int128_t{3} << 100}, .names = {"", "\xff\0"s}};
  const auto bytes = cbor::encode(sums);
  const auto copy = cbor::decode<Sums>(std::as_bytes(std::span(bytes)));
  EXPECT_TRUE(copy.wide == sums.wide);
  EXPECT_EQ(copy.names, sums.names);
  EXPECT_THROW(cbor::decode<Longer>(std::as_bytes(std::span(bytes))), std::exception);
  const auto longer = cbor::encode(Longer());
  EXPECT_THROW(cbor::decode<Sums>(std::as_bytes(std::span(longer))), std::exception);
}

std::string table_as_text(const std::string& text) {
  std::string rows;
  for (const Timing& timing : parse_timing_table(text, "t.csv")) {
    rows += fmt::format("{}:{} ", timing.bytes, timing.time.in_picoseconds() / 1000);
  }
  return rows;
}

TEST(TimingTable, EveryLayoutGivesTheSameRows) {
  for (const char* text : {
           "size,time_us\n8,1.5\n2048,1250",
           "2024-01-05\n2 nodes\n\n;;\nSIZE (B);LATENCY (US);\n8;1,5;\n;;\n2.048;1.250,0;",
           "\"Time [ns]\",\"note\",\"MessageSize\"\n\"1,500\",a,8\n\"1,250,000\",,\"2,048\"\nDone",
           "size\ttime\n8 B\t1,5 µs\n2 KiB\t1.25 ms",
           "2KiB 1.25ms\n8 1.5 us",
           "| bytes | seconds |\n|---|---|\n| 8 | 1.5e-6 |\n| 2 048 | 1.25E-03 |",
           "bytes,round trip (us)\n8,3\n2048,2500",
           "#bytes t_min[usec] t_max[usec] t_avg[usec]\n8 1 9 1.5\n2048 1 9999 1250",
           "size (KiB),time (us),MB/s\n0.0078125,1.5,5\n2,1250,1\n2,9000,1\n2,1000,1",
           "bytes;us\n8,000;1,500\n2048,000;1250,000",
           "8 0.043 0.04 0.05 1.50\n2048 0.013 0.01 0.02 1250.00",
       }) {
    EXPECT_EQ(table_as_text(text), "8:1500 2048:1250000 ") << text;
  }
}

TEST(TimingTable, NothingDoubtfulIsRead) {
  expect_refusals(
      table_as_text,
      {{"size,time\n8,1\n16,2", "t.csv:2: the time '1' has no unit"},
       {"8,1\n16,2", "t.csv:1: the time '1' has no unit"},
       {"bytes,us\n8,1,5\n16,2,5", "t.csv:2: the table has 2 columns, and this row has 3"},
       {"bytes,us\n8,1\n16,0", "t.csv:3: the time '0' is not more than zero"},
       {"bytes,us\n8,1\n16,\n32,2", "t.csv:3: this row has no time"},
       {"bytes,us\n8,1\nl6,2\n32,2", "t.csv:3: 'l6' does not start with a number"},
       {"bytes,us\n8,1\n16,n/a\n32,2", "t.csv:3: 'n/a' does not start with a number"},
       {"bytes,us\n8,1\nwarning\n32,2", "t.csv:3: this line is not a row"},
       {"bytes,us\n8,1\n16,2\nbytes,us\n8,5", "t.csv:4: a second table"},
       {"bytes;ns\n8;850\n16;1.200", "t.csv:3: '1.200' is ambiguous"},
       {"bytes,us\n8,1.2.3\n16,2", "t.csv:2: '1.2.3' is not a number"},
       {"bytes,shm time (us),tcp time (us)\n8,1,5\n16,2,6", "t.csv:1: the columns"},
       {"size (doubles),time\n8,1us\n16,2us", "t.csv:1: "},
       {"# Size  Bandwidth (MB/s)\n8 100\n16 200", "t.csv:"},
       {"# OSU MPI Allreduce Latency Test\n# Size Avg Latency(us)\n4 1\n8 2", "t.csv:1: this is"},
       {"# Benchmarking Bcast\n#bytes t[usec]\n4 1\n8 2", "no PingPong section"},
       {"bytes,us\n8,1", "at least two sizes"},
       {"", "no rows"}});
}

}  // namespace
}  // namespace mupi::cli
