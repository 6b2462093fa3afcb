// What went wrong in a training, if anything. Nothing here assumes how the network starts.
#pragma once

#include "elipps/core/methods/model.h"

namespace elipps {

// Losses on one and the same batch.
struct ProbeLosses {
  double of_inputs = 0;  // that of x⁰
  double first = 0;
  double lowest = 0;  // at the start and at any snapshot
  double last = 0;

  bool far_behind_inputs() const;
  // Far behind x⁰, after having matched it or after growing. A run that is only short is not.
  bool diverged() const;
};

// A training that ran to its end, and whose network is still of no use.
enum class Defect : std::uint8_t { none, identity, constant, undertrained };

// `identity`, `constant` or `none`, from what the network makes of these inputs. `starts_near`
// says that they are fitted reconstructions already, which leave less to change.
Defect find_collapse(const ImageMap& network, std::span<const Image> inputs,
                     bool starts_near = false);

std::string name_of(Defect defect);
std::string warning_about(Defect defect);  // the symptom and the remedy

}  // namespace elipps
