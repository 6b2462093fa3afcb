#include "elipps/reports/render/grid.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "elipps/core/printable.h"

namespace elipps::render {
namespace {

using Lines = std::vector<std::vector<std::string>>;

// Control codes are spelt out first, since that brings backslashes.
std::string replaced(std::string_view given, const std::map<std::string, std::string>& forms) {
  const std::string shown = printable(given);
  std::string result;
  for (std::string_view text = shown; !text.empty();) {
    const auto form = std::find_if(forms.begin(), forms.end(),
                                   [&](const auto& pair) { return text.starts_with(pair.first); });
    result += form == forms.end() ? text.substr(0, 1) : form->second;
    text.remove_prefix(form == forms.end() ? 1 : form->first.size());
  }
  return result;
}

// The header, then the rows, with each aside in brackets.
template <class Escape>
Lines lines_of(const Grid& grid, Escape escape) {
  Lines lines(1);
  for (const std::string& name : grid.header) lines[0].push_back(escape(name));
  for (const std::vector<Entry>& row : grid.rows) {
    lines.emplace_back();
    for (const Entry& entry : row) {
      lines.back().push_back(
          escape(entry.text + (entry.aside.empty() ? "" : " (" + entry.aside + ")")));
    }
  }
  return lines;
}

std::size_t characters_in(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string wrapped(const std::string& text) {
  std::istringstream words(text);
  std::string lines;
  std::string line;
  for (std::string word; words >> word; line += word) {
    if (line.empty()) continue;
    if (characters_in(line) + 1 + characters_in(word) > kTerminalColumns) {
      lines += line + '\n';
      line = " ";
    }
    line += ' ';
  }
  return line.empty() ? "" : lines + line + '\n';
}

std::string html_text(std::string_view text) {
  static const std::map<std::string, std::string> forms = {
      {"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}};
  return replaced(text, forms);
}

std::string markdown_text(std::string_view text) {
  std::map<std::string, std::string> forms = {{"\n", " "}, {"<", "&lt;"}, {"&", "&amp;"}};
  for (const char special : std::string_view("\\`*_[]|#~$")) forms[{special}] = {'\\', special};
  return replaced(text, forms);
}

std::string latex_text(std::string_view text) {
  std::map<std::string, std::string> forms = {{"\\", "\\textbackslash{}"},
                                              {"^", "\\^{}"},
                                              {"~", "\\~{}"},
                                              {"<", "$<$"},
                                              {">", "$>$"},
                                              {"|", "\\textbar{}"},
                                              {"±", "$\\pm$"},
                                              {"×", "$\\times$"},
                                              {"²", "$^2$"},
                                              {"³", "$^3$"},
                                              {"θ", "$\\theta$"},
                                              {"π", "$\\pi$"},
                                              {"σ", "$\\sigma$"},
                                              {"\n", " "}};
  for (const char special : std::string_view("&%$#_{}")) forms[{special}] = {'\\', special};
  return replaced(text, forms);
}

std::string verdict_badge(std::string_view verdict) {
  return fmt::format("<span class=\"badge\" data-verdict=\"{}\">{}</span>", html_text(verdict),
                     html_text(replaced(verdict, {{"_", " "}})));
}

std::string as_text(const Grid& grid) {
  const Lines lines = lines_of(grid, printable);
  std::vector<std::size_t> widths(grid.header.size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i)
      widths[i] = std::max(widths[i], characters_in(line[i]));
  }
  std::string text = grid.title + "\n";
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      text += "  " + line[i];
      text.append(widths[i] - characters_in(line[i]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text + '\n';
}

std::string as_markdown(const Grid& grid) {
  Lines lines = lines_of(grid, markdown_text);
  lines.emplace(lines.begin() + 1, grid.header.size(), "---");
  std::string text = "## " + markdown_text(grid.title) + "\n\n";
  for (const auto& line : lines) text += fmt::format("| {} |\n", fmt::join(line, " | "));
  return text + '\n';
}

std::string as_latex(const Grid& grid) {
  const Lines lines = lines_of(grid, latex_text);
  std::string text = fmt::format(
      "\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\\begin{{tabular}}{{l{}}}\n\\toprule\n",
      latex_text(grid.title), std::string(grid.header.size() - 1, 'c'));
  for (const auto& line : lines) {
    text += fmt::format("{} \\\\\n{}", fmt::join(line, " & "),
                        &line == lines.data() ? "\\midrule\n" : "");
  }
  return text + "\\bottomrule\n\\end{tabular}\n\\end{table}\n\n";
}

std::string as_html(const Grid& grid) {
  std::string text =
      "<h3>" + html_text(grid.title) + "</h3><div class=\"scroll\"><table><thead><tr>";
  for (const std::string& name : grid.header) text += "<th>" + html_text(name) + "</th>";
  text += "</tr></thead><tbody>";
  for (const std::vector<Entry>& row : grid.rows) {
    text += "<tr>";
    for (const Entry& entry : row) {
      text += "<td>" + (entry.is_verdict ? verdict_badge(entry.text) : html_text(entry.text));
      if (!entry.aside.empty()) text += "<small>" + html_text(entry.aside) + "</small>";
      text += "</td>";
    }
    text += "</tr>";
  }
  return text + "</tbody></table></div>\n";
}

}  // namespace elipps::render
