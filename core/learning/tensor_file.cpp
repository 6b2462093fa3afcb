#include <ATen/core/ivalue.h>
// After IValue, without which Clang cannot parse LibTorch 1.13 as C++20.
#include <caffe2/serialize/inline_container.h>
#include <torch/csrc/jit/serialization/pickle.h>
#include <torch/csrc/jit/serialization/pickler.h>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/models/tensor_file.h"
#include "elipps/core/learning/convert.h"

namespace elipps {
namespace {

// LibTorch does not check the archive's own CRCs.
std::string checksum_of(const TensorFile& content) {
  Digest digest;
  digest.add(content.metadata);
  for (const auto& [name, tensor] : content.tensors) {
    digest.add(name).add(tensor.shape).add(tensor.values);
  }
  return digest.finish();
}

}  // namespace

std::string encode_tensor_file(const TensorFile& content) {
  c10::Dict<std::string, at::Tensor> tensors;
  for (const auto& [name, tensor] : content.tensors) {
    tensors.insert(name, to_tensor<float>(tensor.values, at::kFloat).view(tensor.shape));
  }
  c10::impl::GenericDict root(c10::StringType::get(), c10::AnyType::get());
  root.insert("metadata", content.metadata);
  root.insert("sha256", checksum_of(content));
  root.insert("tensors", tensors);

  // Not pickle_save: its type tags call a function that weights_only does not allow.
  std::string pickled;
  torch::jit::Pickler pickler(
      [&](const char* bytes, std::size_t size) { pickled.append(bytes, size); }, nullptr, nullptr,
      nullptr, nullptr, /*tag_aggregates=*/false);
  pickler.protocol();
  pickler.pushIValue(root);
  pickler.stop();

  std::string archive;
  caffe2::serialize::PyTorchStreamWriter writer([&](const void* bytes, std::size_t size) {
    archive.append(static_cast<const char*>(bytes), size);
    return size;
  });
  writer.writeRecord("data.pkl", pickled.data(), pickled.size());
  for (std::size_t i = 0; i < pickler.tensorData().size(); ++i) {
    const at::Tensor& tensor = pickler.tensorData()[i];
    writer.writeRecord("data/" + std::to_string(i), tensor.data_ptr(), tensor.nbytes());
  }
  writer.writeEndOfFile();
  return archive;
}

TensorFile read_tensor_file(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, TensorFile::kMaxBytes);
  TensorFile content;
  std::string checksum;
  try {
    const auto root =
        torch::jit::pickle_load(std::vector<char>(bytes.begin(), bytes.end())).toGenericDict();
    content.metadata = root.at("metadata").toStringRef();
    checksum = root.at("sha256").toStringRef();
    for (const auto& entry : root.at("tensors").toGenericDict()) {
      const at::Tensor tensor = entry.value().toTensor();
      if (!tensor.is_contiguous() ||
          tensor.nbytes() + tensor.storage_offset() * tensor.itemsize() >
              tensor.storage().nbytes() ||
          tensor.nbytes() > bytes.size()) {
        throw std::out_of_range("a tensor is larger than its storage");
      }
      content.tensors[entry.key().toStringRef()] = {tensor.sizes().vec(), to_vector<float>(tensor)};
    }
  } catch (const std::exception&) {
    throw InputError(file.string() + ": is truncated, or is no model or checkpoint of elipps");
  }
  if (checksum != checksum_of(content)) {
    throw InputError(file.string() + ": is damaged: its checksum does not fit its content");
  }
  return content;
}

}  // namespace elipps
