// What the parts of a study are called, in the words of its problem.
#pragma once

#include "elipps/reports/tables_report.h"

namespace elipps::render {

std::string problem_title(const Profile& settings);  // as within a sentence: "fan-beam CT"
std::string group_title(const Profile& settings);
std::string task_title(const Profile& settings, Task task);
std::string task_label(const Profile& settings, Task task);            // one word
std::string augmentation_words(const Profile& settings, Table table);  // as within a sentence

std::string method_title(const Profile& settings, const Method& method,
                         Variant variant = Variant::none);

}  // namespace elipps::render
