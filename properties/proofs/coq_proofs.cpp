// Compiles the Coq files that are built into the program, and asks what each theorem assumes.
#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <sstream>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/memory.h"
#include "elipps/properties/proofs/proofs.h"
#include "elipps/properties/proofs/scratch_folder.h"

namespace elipps::claims {
namespace {

constexpr std::string_view kCoqFolder = "properties/proofs/coq/";

std::vector<std::string> words_of(std::string_view text) {
  std::istringstream stream{std::string(text)};
  return {std::istream_iterator<std::string>(stream), {}};
}

// On one line, and in ASCII, since a report must be valid UTF-8 whatever a program prints.
std::string one_line(std::string_view text) {
  std::string line;
  for (const std::string& word : words_of(text)) line += (line.empty() ? "" : " ") + word;
  const auto is_unprintable = [](unsigned char byte) { return byte < ' ' || byte > '~'; };
  std::replace_if(line.begin(), line.end(), is_unprintable, '?');
  return line;
}

std::string last_words(const ProgramRun& run) {
  constexpr std::size_t kLength = 400;
  const std::string line = one_line(run.messages);
  return line.size() <= kLength ? line : "..." + line.substr(line.size() - kLength);
}

std::string module_of(const std::string& file) { return std::filesystem::path(file).stem(); }

bool states(std::string_view text, const std::string& name) {
  const std::vector<std::string> words = words_of(text);
  const auto is_its_heading = [&](const std::string& kind, const std::string& next) {
    return next == name && (kind == "Theorem" || kind == "Lemma" || kind == "Example");
  };
  return std::adjacent_find(words.begin(), words.end(), is_its_heading) != words.end();
}

// A theorem or an instance.
struct CoqName {
  std::string file;
  std::string name;

  std::string in_full() const { return fmt::format("Elipps.{}.{}", module_of(file), name); }
};

class CoqProject {
 public:
  explicit CoqProject(const Sources& sources) : sources_(sources) {
    for (const std::string& word : words_of(text_of("_CoqProject"))) {
      (word.ends_with(".v") ? files_ : options_).push_back(word);
    }
  }

  std::vector<CheckedProof> proofs(const IsWanted& is_wanted) const {
    std::vector<CheckedProof> wanted;
    std::map<std::string, int> of_claim;
    for (const Json& entry : parse_json(text_of("proofs.json"), "proofs.json")) {
      const std::string claim = entry.at("claim");
      const int count = ++of_claim[claim];
      if (!is_wanted(claim)) continue;
      wanted.push_back({{claim},
                        {.id = "coq-" + claim + (count == 1 ? "" : fmt::format("-{}", count)),
                         .prover = "Coq",
                         .statement = entry.at("statement"),
                         .assumes = entry.at("assumes"),
                         .leaves_out = entry.at("leaves_out"),
                         .file = std::string(kCoqFolder) + entry.at("file").get<std::string>(),
                         .theorems = entry.at("theorems").get<std::vector<std::string>>(),
                         .instances = entry.at("instances").get<std::vector<std::string>>()}});
    }
    return wanted;
  }

  // Gives the reason if Coq cannot be asked here, and else settles the status of each proof.
  std::optional<std::string> check(const std::vector<ProofRecord*>& proofs) {
    const ScratchFolder folder;
    const std::optional<ProgramRun> version = folder.run({"coqc", "--print-version"});
    if (!version) return "coqc is not on the PATH";
    if (lacks_mathcomp(folder)) return "Coq cannot find the algebra library of MathComp";
    const std::vector<std::string> numbers = words_of(one_line(version->output));
    std::vector<ProofRecord*> compiled;
    for (ProofRecord* proof : proofs) {
      if (!numbers.empty()) proof->prover += " " + numbers[0];
      proof->status = ProofStatus::failed;
      for (const CoqName& name : names_in(*proof)) {
        if (!proof->reason) proof->reason = error_in(folder, name.file);
      }
      if (proof->theorems.value().empty() || proof->instances.value().empty()) {
        proof->reason = "it needs a theorem and an instance";
      }
      if (!proof->reason) compiled.push_back(proof);
    }
    // One unknown name stops Coq, so each proof is then asked about alone.
    if (compiled.empty() || ask_for_assumptions(folder, compiled)) return std::nullopt;
    for (ProofRecord* proof : compiled) ask_for_assumptions(folder, {proof});
    return std::nullopt;
  }

 private:
  std::string_view text_of(const std::string& file) const {
    const auto place = sources_.find(std::string(kCoqFolder) + file);
    if (place == sources_.end()) throw std::runtime_error("the program holds no Coq file " + file);
    return place->second;
  }

  // A theorem stands in the proof's own file, and an instance in whichever file states it.
  std::vector<CoqName> names_in(const ProofRecord& proof) const {
    const std::string own = proof.file.substr(kCoqFolder.size());
    std::vector<CoqName> names;
    for (const std::string& name : proof.theorems.value()) names.push_back({own, name});
    for (const std::string& name : proof.instances.value()) {
      const auto file = std::find_if(files_.begin(), files_.end(), [&](const std::string& one) {
        return states(text_of(one), name);
      });
      names.push_back({file == files_.end() ? own : *file, name});
    }
    return names;
  }

  ProgramRun coqc(const ScratchFolder& folder, const std::string& file,
                  std::string_view text) const {
    folder.write(file, text);
    std::vector<std::string> command = {"coqc", "-q"};
    command.insert(command.end(), options_.begin(), options_.end());
    command.push_back(file);
    ProgramRun run = folder.run(command).value_or(ProgramRun{.messages = "coqc has gone"});
    if (!run.succeeded && tells_of_shortage(run.messages))
      throw std::system_error(std::make_error_code(std::errc::not_enough_memory), "coqc");
    return run;
  }

  bool lacks_mathcomp(const ScratchFolder& folder) const {
    const ProgramRun run = coqc(folder, "AuditProbe.v", "From mathcomp Require ssralg.\n");
    const std::string said = one_line(run.messages);
    return !run.succeeded && (said.find("Cannot find a physical path") != said.npos ||
                              said.find("Unable to locate library") != said.npos ||
                              said.find("Cannot load") != said.npos);
  }

  // The files before `file` in the project that one of its Require sentences names.
  std::vector<std::string> required_by(const std::string& file) const {
    std::set<std::string> modules;
    bool is_required = false;
    for (std::string word : words_of(text_of(file))) {
      const bool ends_sentence = word.ends_with('.');
      if (ends_sentence) word.pop_back();
      if (is_required) modules.insert(word.substr(word.rfind('.') + 1));
      is_required = (is_required || word == "Require") && !ends_sentence;
    }
    std::vector<std::string> files(files_.begin(), std::find(files_.begin(), files_.end(), file));
    std::erase_if(files, [&](const std::string& one) { return !modules.contains(module_of(one)); });
    return files;
  }

  // Compiles a file once, after those that it requires.
  std::optional<std::string> error_in(const ScratchFolder& folder, const std::string& file) {
    if (errors_.contains(file)) return errors_[file];
    if (std::find(files_.begin(), files_.end(), file) == files_.end()) {
      return file + " is not in _CoqProject";
    }
    for (const std::string& other : required_by(file)) {
      if (auto error = error_in(folder, other)) return error;
    }
    const ProgramRun run = coqc(folder, file, text_of(file));
    if (!run.succeeded) errors_[file] = fmt::format("coqc refuses {}: {}", file, last_words(run));
    return errors_[file];
  }

  // True if Coq went through all the questions. Only its word that a name is closed proves
  // anything.
  bool ask_for_assumptions(const ScratchFolder& folder,
                           const std::vector<ProofRecord*>& proofs) const {
    std::string questions;
    std::set<std::string> asked;
    for (const ProofRecord* proof : proofs) {
      for (const CoqName& name : names_in(*proof)) {
        if (!asked.insert(name.in_full()).second) continue;
        questions += fmt::format(
            "Require Elipps.{0}.\nGoal True. idtac \"@ {1} @\". Abort.\nPrint Assumptions {1}.\n",
            module_of(name.file), name.in_full());
      }
    }
    const ProgramRun run = coqc(folder, "AuditQuestions.v", questions);
    const std::string said = one_line(run.output) + " @ ";
    for (ProofRecord* proof : proofs) {
      proof->reason.reset();
      for (const CoqName& name : names_in(*proof)) {
        const std::string mark = fmt::format("@ {} @", name.in_full());
        const std::size_t at = said.find(mark);
        const std::size_t start = at == said.npos ? said.size() : at + mark.size();
        const std::string answer = one_line(said.substr(start, said.find(" @ ", start) - start));
        if (answer == "Closed under the global context") continue;
        proof->reason = fmt::format("Coq does not say that {} is closed: {:.400}", name.name,
                                    answer.empty() ? "it gives no answer" : answer);
        break;
      }
      if (!run.succeeded) proof->reason = "coqc refuses the questions: " + last_words(run);
      if (!proof->reason) proof->status = ProofStatus::proved;
    }
    return run.succeeded;
  }

  const Sources& sources_;
  std::vector<std::string> options_;
  std::vector<std::string> files_;
  std::map<std::string, std::optional<std::string>> errors_;  // of the files that were compiled
};

}  // namespace

ProofJob coq_job(const Sources& sources) {
  return {[sources](const IsWanted& is_wanted) {
    CoqProject project(sources);
    std::vector<CheckedProof> proofs = project.proofs(is_wanted);
    std::vector<ProofRecord*> records;
    records.reserve(proofs.size());
    for (CheckedProof& proof : proofs) records.push_back(&proof.record);
    std::optional<std::string> obstacle;
    try {
      if (!proofs.empty()) obstacle = project.check(records);
    } catch (const std::system_error& error) {
      obstacle = std::string("Coq could not be run: ") + error.what();
    }
    // A proof that was already refused stays refused.
    for (ProofRecord* record : records) {
      if (!obstacle || record->reason) continue;
      record->status = ProofStatus::not_run;
      record->reason = obstacle;
    }
    return proofs;
  }};
}

}  // namespace elipps::claims
