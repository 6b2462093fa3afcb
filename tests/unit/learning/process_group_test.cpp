#include "elipps/core/learning/distributed/c10d_link.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cstdlib>
#include <future>
#include <map>

#include "elipps/core/error.h"
#include "elipps/core/learning/distributed/replicas.h"

namespace elipps {
namespace {

ProcessGroup joined(const Launch& launch, std::string device) { return join_ranks(launch, device); }

using Variables = std::map<std::string, std::string>;

Launch launch_with(Variables variables, Variables more = {}) {
  variables.merge(more);
  for (const auto& [name, value] : variables) setenv(name.c_str(), value.c_str(), 1);
  const std::shared_ptr<void> restore(nullptr, [&](void*) {
    for (const auto& variable : variables) unsetenv(variable.first.c_str());
  });
  return launch_from_environment();
}

// The last of four tasks.
Variables srun_on(int machines) {
  return {{"SLURM_STEP_NUM_TASKS", "4"},
          {"SLURM_PROCID", "3"},
          {"SLURM_LOCALID", std::to_string(4 / machines - 1)},
          {"SLURM_STEP_NUM_NODES", std::to_string(machines)},
          {"MASTER_ADDR", "node1"}};
}

// Runs `work` as both ranks of a job, each on a thread.
template <class Work>
void as_two_ranks(Work work) {
  const auto launch = [](int rank) {
    return Launch{.rank = rank,
                  .size = 2,
                  .local_rank = rank,
                  .job = std::to_string(getpid()),
                  .timeout_seconds = 60};
  };
  auto second = std::async(std::launch::async, work, launch(1));
  work(launch(0));
  second.get();
}

TEST(Launch, ReadsEachLaunchersVariables) {
  for (const auto& [size, rank] : {std::pair{"WORLD_SIZE", "RANK"},
                                   {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                   {"PMI_SIZE", "PMI_RANK"},
                                   {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}}) {
    const Launch launch = launch_with({{size, "4"}, {rank, "3"}});
    EXPECT_EQ(std::pair(launch.rank, launch.size), std::pair(3, 4)) << size;
    EXPECT_EQ(launch.local_rank, 3) << size;
    EXPECT_THROW(launch_with({{size, "4"}, {rank, "4"}}), InputError);
  }
}

TEST(Launch, ABatchScriptAloneIsAJobOfOne) {
  EXPECT_EQ(launch_with({{"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}}).size, 1);
}

TEST(Launch, SlurmGivesTheLocalRankThatAnotherLauncherLacks) {
  EXPECT_EQ(launch_with({{"PMI_SIZE", "4"}, {"PMI_RANK", "3"}}, srun_on(2)).local_rank, 1);
  EXPECT_EQ(launch_with({{"WORLD_SIZE", "4"}, {"RANK", "3"}}, srun_on(2)).local_rank, 1);
  const Variables own = {{"PMI_SIZE", "4"}, {"PMI_RANK", "3"}, {"MPI_LOCALRANKID", "2"}};
  EXPECT_EQ(launch_with(own, srun_on(2)).local_rank, 2);
  // Slurm's variables are those of the launcher here, not of its child.
  EXPECT_EQ(launch_with({{"PMI_SIZE", "8"}, {"PMI_RANK", "3"}}, srun_on(2)).local_rank, 0);
}

TEST(Launch, ATaskTakesAGpuThatItSees) {
  const Launch launch = launch_with(srun_on(1));
  EXPECT_EQ(launch.gpu_among(4), 3);
  EXPECT_EQ(launch.gpu_among(1), 0);
}

TEST(Launch, TheLauncherSaysWhetherTheJobIsOnOneMachine) {
  EXPECT_TRUE(launch_with(srun_on(1)).one_machine);
  EXPECT_FALSE(launch_with(srun_on(2)).one_machine);
  const Variables pair = {{"WORLD_SIZE", "2"}, {"RANK", "1"}};
  EXPECT_TRUE(launch_with(pair).one_machine);
  EXPECT_FALSE(launch_with(pair, {{"MASTER_ADDR", "node1"}}).one_machine);
  EXPECT_TRUE(launch_with(pair, {{"MASTER_ADDR", "node1"}, {"LOCAL_WORLD_SIZE", "2"}}).one_machine);
  EXPECT_FALSE(
      launch_with(pair, {{"MASTER_ADDR", "localhost"}, {"LOCAL_WORLD_SIZE", "1"}}).one_machine);
  EXPECT_THROW(launch_with(pair, {{"LOCAL_WORLD_SIZE", "1"}}), InputError);  // and no address
}

TEST(Launch, GloosInterfacesAreAListThatMayBeEmpty) {
  const auto interfaces = [](const char* list) {
    return launch_with({{"GLOO_SOCKET_IFNAME", list}}, srun_on(2)).interfaces;
  };
  EXPECT_THAT(interfaces(""), testing::IsEmpty());
  EXPECT_THAT(interfaces("lo, lo,"), testing::ElementsAre("lo", "lo"));
  EXPECT_THROW(interfaces("lo,absent0"), InputError);
}

TEST(Replicas, ADifferenceIsNoticedAndRankZeroPrevails) {
  if (!built_with_gloo()) GTEST_SKIP() << "built for one process";
  const Architecture small{.width = 2, .depth = 1};
  const NamedTensors of_leader = Network(small, /*seed=*/0).weights();
  as_two_ranks([&](const Launch& launch) {
    const ProcessGroup processes = joined(launch, "cpu");
    Network network(small, /*seed=*/launch.rank);
    EXPECT_THAT(
        [&] { require_identical_replicas(network, processes); },
        testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("different weights")));
    adopt_leaders_weights(network, processes);
    require_identical_replicas(network, processes);
    for (const auto& [name, tensor] : network.weights()) {
      EXPECT_EQ(tensor.values, of_leader.at(name).values) << name;
    }
  });
}

// All that can be seen of NCCL without a GPU: it reaches for one as the ranks meet.
TEST(Nccl, StartsWhenEachRankIsOnTheGpuOfItsLocalRank) {
  if (!built_with_nccl() || visible_gpus() > 0) GTEST_SKIP() << "needs NCCL and no GPU";
  as_two_ranks([](const Launch& launch) {
    EXPECT_THAT([&] { joined(launch, "cuda:" + std::to_string(launch.rank)); },
                testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("start NCCL")));
  });
  as_two_ranks([](const Launch& launch) {
    EXPECT_EQ(joined(launch, "cuda:0").sum(std::vector{1.0})[0], 2);
  });
}

}  // namespace
}  // namespace elipps
