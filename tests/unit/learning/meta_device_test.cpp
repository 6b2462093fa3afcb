// Whole training steps on the meta device, where a tensor left on the CPU shows without a GPU.
#include "elipps/tests/unit/learning/meta_device.h"

#include <gmock/gmock.h>

#include "elipps/tests/unit/learning/lessons.h"

namespace elipps {
namespace {

TEST(MetaDevice, NoticesATensorLeftOnTheCpuAndAWait) {
  const MetaDevice device;
  const at::Tensor values = at::zeros({4}, at::Device(at::kMeta));
  EXPECT_EQ(values.index_select(0, at::zeros({2}, at::kLong)).numel(), 2);
  EXPECT_THAT(MetaDevice::record.mixed, testing::Contains("aten::index_select"));
  values.sum().item();
  EXPECT_EQ(MetaDevice::record.waits, 1);
  EXPECT_ANY_THROW(values.cpu());
}

TEST(MetaDevice, AStepStaysOnTheDeviceInChannelsLastAndWaitsTwice) {
  const MetaDevice device;
  for (const auto& [name, lesson, architecture] : exercises_of_every_kind()) {
    for (const OptimizerKind kind : {OptimizerKind::adam, OptimizerKind::soap}) {
      SCOPED_TRACE(name);
      MetaDevice::record = {};
      Network network(architecture, 0, {.device = "meta"});
      Learner learner(network, lesson.objective, {.kind = kind, .weight_decay = 0.1});
      learner.backpropagate(lesson.examples);
      learner.update(0, 1e-4);
      const DeviceRecord& record = MetaDevice::record;
      EXPECT_THAT(record.mixed, testing::IsEmpty());
      EXPECT_GT(record.convolutions, 0);
      EXPECT_EQ(record.channels_last, record.convolutions);
      // For the loss and the gradient's norm. An eigenbasis has waits of its own.
      if (kind == OptimizerKind::adam) {
        EXPECT_EQ(record.waits, 2);
      }
    }
  }
}

TEST(Cudnn, FollowsThePrecisionAndTriesItsAlgorithms) {
  configure_cudnn(Precision::tf32);
  EXPECT_TRUE(at::globalContext().allowTF32CuDNN());
  configure_cudnn(Execution().precision);
  EXPECT_FALSE(at::globalContext().allowTF32CuDNN());
  EXPECT_FALSE(at::globalContext().allowTF32CuBLAS());
  EXPECT_TRUE(at::globalContext().benchmarkCuDNN());
}

}  // namespace
}  // namespace elipps
