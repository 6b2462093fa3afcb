#include "elipps/properties/audit/definitions.h"

#include <algorithm>
#include <cctype>
#include <sstream>

namespace elipps::claims {
namespace {

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

bool last_word_is(std::string_view text, std::string_view word) {
  return text.ends_with(word) && (text == word || !is_in_word(text[text.size() - word.size() - 1]));
}

// The end of the comment, literal or directive that starts at `at`; `at` itself if none does.
std::size_t end_of_non_code(std::string_view text, std::size_t at) {
  const auto past = [&](std::string_view mark) {
    return std::min(text.find(mark, at + 1), text.size() - mark.size()) + mark.size();
  };
  const std::string_view rest = text.substr(at);
  const bool follows_word = at > 0 && is_in_word(text[at - 1]);
  if (rest.starts_with("//")) return past("\n");
  if (rest.starts_with("/*")) return past("*/");
  if (rest.starts_with("R\"(")) return past(")\"");
  const bool is_literal = rest[0] == '"' || (rest[0] == '\'' && !follows_word);
  if (!is_literal && rest[0] != '#') return at;
  std::size_t end = at + 1;
  while (end < text.size() && text[end] != (is_literal ? rest[0] : '\n')) {
    end += text[end] == '\\' ? 2 : 1;
  }
  return std::min(end + 1, text.size());
}

std::string code_only(std::string_view text) {
  std::string code(text);
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = end_of_non_code(text, at);
    if (end == at) ++at;
    for (; at < end; ++at) code[at] = text[at] == '\n' ? '\n' : ' ';
  }
  return code;
}

// Of the bracket at `at`.
std::size_t closing(std::string_view code, std::size_t at, char close) {
  const char open = code[at];
  for (int depth = 0; at < code.size(); ++at) {
    depth += (code[at] == open) - (code[at] == close);
    if (depth == 0) return at;
  }
  return code.size() - 1;
}

// The words before a declaration's first parenthesis or `=`, without what stands in brackets.
struct Head {
  explicit Head(std::string_view code) {
    std::string plain;
    std::size_t at = 0;
    for (; at < code.size(); ++at) {
      if (last_word_is(plain, "operator") && !is_in_word(code[at])) {
        const std::size_t end = std::min(code.find('(', at + 1), code.size());
        plain += code.substr(at, end - at);
        at = end;
        break;
      }
      if (code[at] == '(' && plain.ends_with("alignas")) {
        at = closing(code, at, ')');
      } else if (code[at] == '(' || code[at] == '=') {
        break;
      } else if (code[at] == '<' || code[at] == '[') {
        at = closing(code, at, code[at] == '<' ? '>' : ']');
      } else {
        plain += is_in_word(code[at]) || code[at] == ':' || code[at] == '~' ? code[at] : ' ';
      }
    }
    is_function = at < code.size() && code[at] == '(';
    std::istringstream stream(plain);
    for (std::string word; stream >> word;) {
      if (!words.empty() && last_word_is(words.back(), "operator")) {
        words.back() += " " + word;
      } else if (word != "template" && word != "inline") {
        words.push_back(word);
      }
    }
  }

  bool opens_a_scope() const {
    return !is_function && !words.empty() &&
           (words[0] == "namespace" || words[0] == "class" || words[0] == "struct");
  }

  std::vector<std::string> words;
  bool is_function = false;
};

}  // namespace

std::vector<Definition> definitions_in(std::string_view file, std::string_view text) {
  const std::string code = code_only(text);
  const auto line_of = [&](std::size_t at) {
    return 1 + static_cast<int>(std::count(code.begin(), code.begin() + at, '\n'));
  };
  std::vector<Definition> found;
  std::vector<std::string> scopes = {""};
  std::size_t start = 0;  // of the declaration
  for (std::size_t at = 0; at < code.size(); ++at) {
    const std::string_view so_far = std::string_view(code).substr(start, at + 1 - start);
    if (code[at] == '(') {
      at = closing(code, at, ')');
    } else if (code[at] == '{') {
      const Head head(so_far);
      if (head.opens_a_scope()) {
        scopes.push_back(scopes.back() + (head.words.size() > 1 ? head.words[1] + "::" : ""));
        start = at + 1;
        continue;
      }
      // An initialiser's brace follows its name at once.
      const bool is_body = head.is_function && !head.words.empty() && code[at - 1] == ' ';
      at = closing(code, at, '}');
      if (!is_body) continue;
      std::string name = scopes.back() + head.words.back();
      if (name.starts_with("elipps::")) name.erase(0, name.find("::") + 2);
      found.push_back(
          {name, std::string(file), line_of(code.find_first_not_of(" \n", start)), line_of(at)});
      start = at + 1;
    } else if (code[at] == ';' || code[at] == '}' || so_far.ends_with("public:") ||
               so_far.ends_with("protected:") || so_far.ends_with("private:")) {
      if (code[at] == '}' && scopes.size() > 1) scopes.pop_back();
      start = at + 1;
    }
  }
  return found;
}

}  // namespace elipps::claims
