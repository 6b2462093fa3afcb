#include "elipps/core/learning/model.h"

#include "elipps/core/error.h"
#include "elipps/core/io/json_file.h"

namespace elipps {

std::string encode_model(const Model& model) {
  const bool residual = model.architecture.output == OutputForm::residual;
  const Json metadata = {{"format", "elipps-model"},
                         {"version", kModelVersion},
                         {"image_size", model.geometry.image_size},
                         {"angles", model.geometry.angles},
                         {"bins", model.geometry.bins},
                         {"task", name_of(model.sampling.task)},
                         {"stride", model.sampling.stride},
                         {"width", model.architecture.width},
                         {"depth", model.architecture.depth},
                         {"leak", model.architecture.leak},
                         {"output", residual ? "residual" : "direct"},
                         {"symmetrized", model.symmetrized},
                         {"sinogram_scale", model.sinogram_scale},
                         {"image_scale", model.image_scale}};
  return encode_tensor_file({metadata.dump(), model.weights});
}

Model read_model(const std::filesystem::path& file) {
  TensorFile content = read_tensor_file(file);
  const Json metadata = parse_json(content.metadata, file.string());
  if (metadata.value("format", "") != "elipps-model") {
    throw InputError(file.string() + ": is a checkpoint, not a model; let its training finish");
  }
  if (metadata.at("version") > kModelVersion) {
    throw InputError(file.string() + ": was written by a later release of elipps");
  }
  const bool residual = metadata.at("version") == 1 || metadata.at("output") == "residual";
  return {{metadata.at("image_size"), metadata.at("angles"), metadata.at("bins")},
          {task_named(metadata.at("task").get<std::string>()), metadata.at("stride")},
          {metadata.at("width"), metadata.at("depth"), metadata.at("leak"),
           residual ? OutputForm::residual : OutputForm::direct},
          metadata.at("symmetrized"),
          metadata.at("sinogram_scale"),
          metadata.at("image_scale"),
          std::move(content.tensors)};
}

}  // namespace elipps
