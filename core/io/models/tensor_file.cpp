#include "elipps/core/io/models/tensor_file.h"

#include <fmt/format.h>

#include <cstring>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/bytes/zip_archive.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/models/pickle.h"

namespace elipps {
namespace {

// It outlasts a copy through torch.load and torch.save, which the archive's own CRCs do not vouch
// for.
std::string checksum_of(const TensorFile& content) {
  Digest digest;
  digest.add(content.metadata);
  for (const auto& [name, tensor] : content.tensors) {
    digest.add(name).add(tensor.shape).add(tensor.values);
  }
  return digest.finish();
}

// The call that rebuilds a tensor from the archive's member data/KEY.
std::string pickled_tensor(const StoredTensor& tensor, const std::string& key) {
  std::string extents;
  std::string strides;
  std::int32_t stride = 1;
  for (auto extent = tensor.shape.rbegin(); extent != tensor.shape.rend(); ++extent) {
    extents.insert(0, pickled_integer(static_cast<std::int32_t>(*extent)));
    strides.insert(0, pickled_integer(stride));
    stride *= static_cast<std::int32_t>(*extent);
  }
  const std::string storage =
      fmt::format("({}ctorch\nFloatStorage\n{}{}{}tQ", pickled_text("storage"), pickled_text(key),
                  pickled_text("cpu"), pickled_integer(stride));
  return "ctorch._utils\n_rebuild_tensor_v2\n(" + storage + pickled_integer(0) + "(" + extents +
         "t(" + strides +
         "t\x89"
         "ccollections\nOrderedDict\n)RtR";
}

// From the arguments of that call: the storage, an offset into it, and the shape.
StoredTensor tensor_from(const nlohmann::json& call, std::string_view storage) {
  const std::string_view bytes = storage.substr(call.at(1).get<std::size_t>() * sizeof(float));
  StoredTensor tensor{call.at(2).get<std::vector<std::int64_t>>()};
  std::size_t size = sizeof(float);
  for (const std::size_t extent : tensor.shape) size = std::min(size * extent, bytes.size() + 1);
  if (size > bytes.size()) throw std::out_of_range("a tensor is larger than its storage");
  tensor.values.resize(size / sizeof(float));
  if (size > 0) std::memcpy(tensor.values.data(), bytes.data(), size);
  return tensor;
}

}  // namespace

std::string encode_tensor_file(const TensorFile& content) {
  std::string pickled = "\x80\x02}(" + pickled_text("metadata") + pickled_text(content.metadata) +
                        pickled_text("sha256") + pickled_text(checksum_of(content)) +
                        pickled_text("tensors") + "}(";
  std::vector<std::pair<std::string, std::string_view>> members = {{"archive/data.pkl", ""}};
  for (const auto& [name, tensor] : content.tensors) {
    const std::string key = std::to_string(members.size() - 1);
    pickled += pickled_text(name) + pickled_tensor(tensor, key);
    members.emplace_back("archive/data/" + key,
                         std::string_view(reinterpret_cast<const char*>(tensor.values.data()),
                                          tensor.values.size() * sizeof(float)));
  }
  members[0].second = pickled += "uu.";
  members.emplace_back("archive/version", "3\n");
  return encode_zip(members);
}

TensorFile read_tensor_file(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, TensorFile::kMaxBytes);
  const std::string damaged = file.string() + ": is damaged: its checksum does not fit its content";
  TensorFile content;
  std::string checksum;
  bool is_ours = false;
  try {
    const ZipArchive archive({bytes}, file.string(), /*max_member_bytes=*/bytes.size());
    const std::string& first = archive.members().at(0);
    const std::string folder = first.substr(0, first.find('/'));
    const nlohmann::json root = parse_pickle(archive.unpack(folder + "/data.pkl").view);
    content.metadata = root.at("metadata").get<std::string>();
    checksum = root.at("sha256").get<std::string>();
    is_ours = true;
    std::size_t total = 0;
    for (const auto& [name, call] : root.at("tensors").items()) {
      const SharedBytes storage =
          archive.unpack(folder + "/data/" + call.at(0).at(2).get<std::string>());
      if ((total += storage.view.size()) > bytes.size()) throw std::out_of_range("storages repeat");
      content.tensors[name] = tensor_from(call, storage.view);
    }
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    throw InputError(is_ours ? damaged
                             : file.string() +
                                   ": is truncated, or is no model or checkpoint of elipps");
  }
  if (checksum != checksum_of(content)) throw InputError(damaged);
  return content;
}

}  // namespace elipps
