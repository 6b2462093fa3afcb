// LibTorch's meta device, whose tensors have shapes and no values, made as strict as a GPU.
#pragma once

#include "elipps/core/learning/convert.h"
// After that, which Clang needs first.
#include <ATen/core/dispatch/Dispatcher.h>
#include <ATen/record_function.h>
#include <torch/library.h>

#include <set>

namespace elipps {

struct DeviceRecord {
  std::set<std::string> mixed;  // operations that met tensors of both devices
  int waits = 0;                // numbers that the host read
  int convolutions = 0;
  int channels_last = 0;  // convolutions whose input had that layout
};

// While it lives, every operation runs on the meta device, and it records what a GPU would mind.
class MetaDevice {
 public:
  static inline DeviceRecord record;  // LibTorch takes plain functions

  MetaDevice() {
    // Python supplies many meta kernels, and C++ has to do without.
    auto& dispatcher = c10::Dispatcher::singleton();
    for (const c10::OperatorName& name : dispatcher.getAllOpNames()) {
      const auto operation = dispatcher.findSchema(name);
      if (!operation || !name.name.starts_with("aten::")) continue;
      const bool lacks_kernel = operation->hasKernelForDispatchKey(c10::DispatchKey::CPU) &&
                                !operation->hasKernelForDispatchKey(c10::DispatchKey::Meta);
      if (lacks_kernel || kAlwaysReplaced.contains(c10::toString(name))) {
        kernels_.impl(c10::toString(name).c_str(),
                      torch::CppFunction::makeFromBoxedFunction<shapes_from_cpu>());
      }
    }
    record = {};
  }
  MetaDevice(const MetaDevice&) = delete;
  MetaDevice& operator=(const MetaDevice&) = delete;
  ~MetaDevice() { at::removeCallback(watch_); }

 private:
  static inline const std::set<std::string> kAlwaysReplaced = {
      "aten::convolution", "aten::convolution_backward", "aten::_local_scalar_dense"};

  template <class Change>
  static c10::IValue each_tensor(const c10::IValue& value, const Change& change) {
    if (value.isTensor() && value.toTensor().defined()) return change(value.toTensor());
    if (!value.isTensorList()) return value;
    std::vector<at::Tensor> changed;
    for (const at::Tensor& tensor : value.toTensorVector()) changed.push_back(change(tensor));
    return changed;
  }

  static std::unique_ptr<at::ObserverContext> watch(const at::RecordFunction& call) {
    bool on_host = false;
    bool on_device = false;
    for (const c10::IValue& input : call.inputs()) {
      each_tensor(input, [&](const at::Tensor& tensor) {
        on_device = on_device || tensor.is_meta();
        on_host = on_host || (tensor.is_cpu() && tensor.dim() > 0);  // a GPU takes lone numbers
        return tensor;
      });
    }
    const std::string name = call.name();
    if (on_host && on_device && name != "aten::copy_") record.mixed.insert(name);
    return nullptr;
  }

  // Runs the operation on zeros, and keeps the shapes of its results.
  static void shapes_from_cpu(const c10::OperatorHandle& operation, torch::jit::Stack* stack) {
    const auto like = [](const at::Tensor& tensor, at::Device device) {
      return at::empty_strided(tensor.sizes(), tensor.strides(), tensor.options().device(device));
    };
    const std::string& name = operation.schema().name();
    const auto arguments = std::span(*stack).last(operation.schema().arguments().size());
    const bool convolves = name == "aten::convolution";
    const auto layout =
        convolves ? arguments[0].toTensor().suggest_memory_format() : at::MemoryFormat::Preserve;
    record.waits += name == "aten::_local_scalar_dense" ? 1 : 0;
    record.convolutions += convolves ? 1 : 0;
    record.channels_last += layout == at::MemoryFormat::ChannelsLast ? 1 : 0;

    std::vector<std::pair<at::Tensor, at::Tensor>> originals;  // with their stand-ins
    for (c10::IValue& argument : arguments) {
      argument = each_tensor(argument, [&](const at::Tensor& tensor) {
        return originals.emplace_back(tensor, like(tensor, at::kCPU).zero_()).second;
      });
    }
    operation.callBoxed(stack);
    for (c10::IValue& result : std::span(*stack).last(operation.schema().returns().size())) {
      result = each_tensor(result, [&](const at::Tensor& tensor) {
        for (const auto& [original, stand_in] : originals) {
          if (!tensor.is_same(stand_in)) continue;
          if (original.sizes() != tensor.sizes()) original.resize_(tensor.sizes());
          return original;
        }
        // cuDNN gives the layout of its input.
        return like(convolves ? tensor.contiguous(layout) : tensor, at::kMeta);
      });
    }
  }

  torch::Library kernels_{torch::Library::IMPL, "aten", c10::DispatchKey::Meta, __FILE__, __LINE__};
  at::CallbackHandle watch_ =
      at::addThreadLocalCallback(at::RecordFunctionCallback(watch).needsInputs(true));
};

}  // namespace elipps
