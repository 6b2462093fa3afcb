// What the tables are taken to show. Each conclusion says that a combination of PSNR rows exceeds
// a threshold, and is judged on each task whose rows were run.
#pragma once

#include "elipps/core/protocol/results.h"
#include "elipps/core/protocol/verdict.h"

namespace elipps {

struct JudgedConclusion {
  std::string id;
  std::string statement;
  bool in_paper = false;
  Task task = Task::detector;
  Grounds grounds;
  Verdict verdict;
};

std::vector<JudgedConclusion> judge_conclusions(const Results& results);

}  // namespace elipps
