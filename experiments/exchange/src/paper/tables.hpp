// Tables of plain text, and their markup.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace espalier::experiments::exporting {

struct PaperTable {
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<std::string>> rows;
};

std::string as_markdown(const std::string& title, std::span<const PaperTable> tables);
/// A whole document, which needs the packages booktabs, geometry and longtable.
std::string as_latex(const std::string& title, std::span<const PaperTable> tables);

}  // namespace espalier::experiments::exporting
