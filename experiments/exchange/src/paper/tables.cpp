#include "paper/tables.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <numeric>

namespace espalier::experiments::exporting {
namespace {

std::string markdown_text(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("\\`*_[]<>|&#$~").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return escaped;
}

// Common in names and formulas, and pdfLaTeX stops at them.
constexpr std::pair<const char*, const char*> kMathSigns[] = {
    {"α", "\\alpha"},      {"β", "\\beta"},     {"γ", "\\gamma"},  {"δ", "\\delta"},
    {"ε", "\\varepsilon"}, {"ζ", "\\zeta"},     {"η", "\\eta"},    {"θ", "\\theta"},
    {"ι", "\\iota"},       {"κ", "\\kappa"},    {"λ", "\\lambda"}, {"μ", "\\mu"},
    {"ν", "\\nu"},         {"ξ", "\\xi"},       {"π", "\\pi"},     {"ρ", "\\rho"},
    {"σ", "\\sigma"},      {"ς", "\\varsigma"}, {"τ", "\\tau"},    {"υ", "\\upsilon"},
    {"φ", "\\varphi"},     {"χ", "\\chi"},      {"ψ", "\\psi"},    {"ω", "\\omega"},
    {"Γ", "\\Gamma"},      {"Δ", "\\Delta"},    {"Θ", "\\Theta"},  {"Λ", "\\Lambda"},
    {"Ξ", "\\Xi"},         {"Π", "\\Pi"},       {"Σ", "\\Sigma"},  {"Φ", "\\Phi"},
    {"Ψ", "\\Psi"},        {"Ω", "\\Omega"},    {"≤", "\\leq"},    {"≥", "\\geq"},
    {"≈", "\\approx"},     {"−", "-"}};

std::string latex_text(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '_')
      escaped += "\\_\\allowbreak{}";
    else if (std::string_view("\\^~<>|&%$#{}[]*\"").find(letter) != std::string_view::npos)
      escaped += fmt::format("\\symbol{{{}}}", static_cast<int>(letter));
    else
      escaped += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  boost::replace_all(escaped, "--", "-{}-{}");  // Two would make a dash.
  for (const auto& [sign, command] : kMathSigns)
    boost::replace_all(escaped, sign, fmt::format("\\ensuremath{{{}}}", command));
  return escaped;
}

/// Of the line. With the root of its longest text, a column of prose leaves room for the others.
std::vector<double> column_shares(const PaperTable& table) {
  std::vector<double> shares;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    std::size_t longest = table.columns[c].size();
    for (const auto& row : table.rows) longest = std::max(longest, row[c].size());
    shares.push_back(1 + std::sqrt(static_cast<double>(std::min<std::size_t>(longest, 200))));
  }
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = std::floor(1000 * share / sum) / 1000;
  return shares;
}

std::string joined_cells(std::vector<std::string> cells, std::string (*escape)(const std::string&),
                         std::string_view between) {
  for (auto& cell : cells) cell = escape(cell);
  return fmt::format("{}", fmt::join(cells, between));
}

}  // namespace

std::string as_markdown(const std::string& title, std::span<const PaperTable> tables) {
  std::string text = "# " + markdown_text(title) + "\n";
  const auto add = [&](const std::vector<std::string>& cells) {
    text += "| " + joined_cells(cells, markdown_text, " | ") + " |\n";
  };
  for (char letter = 'A'; const PaperTable& table : tables) {
    text += fmt::format("\n## {}. {}\n\n", letter++, table.title);
    add(table.columns);
    add(std::vector<std::string>(table.columns.size(), "---"));
    for (const auto& row : table.rows) add(row);
  }
  return text;
}

std::string as_latex(const std::string& title, std::span<const PaperTable> tables) {
  std::string text =
      "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage[margin=2cm]{geometry}\n"
      "\\usepackage{array,booktabs,longtable}\n\\begin{document}\n\\section*{" +
      latex_text(title) + "}\n\\small\n";
  for (char letter = 'A'; const PaperTable& table : tables) {
    const std::size_t count = table.columns.size();
    text += "\n\\begin{longtable}{";
    for (const double share : column_shares(table)) {
      text += fmt::format(
          ">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{:.3f}\\linewidth-2\\tabcolsep}}", share);
    }
    text += fmt::format(
        "}}\n\\multicolumn{{{}}}{{l}}{{\\textbf{{{}. {}}}}} \\\\\n\\toprule\n{} \\\\\n\\midrule\n"
        "\\endhead\n",
        count, letter++, table.title, joined_cells(table.columns, latex_text, " & "));
    for (const auto& row : table.rows) text += joined_cells(row, latex_text, " & ") + " \\\\\n";
    text += "\\bottomrule\n\\end{longtable}\n";
  }
  return text + "\n\\end{document}\n";
}

}  // namespace espalier::experiments::exporting
