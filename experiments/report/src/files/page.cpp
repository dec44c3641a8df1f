#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "espalier/results/output_file.hpp"
#include "espalier/results/page_data.hpp"

namespace espalier::results {

PageJson page_number(double value, int digits) {
  if (!std::isfinite(value)) return nullptr;
  if (value == std::floor(value) && std::abs(value) < 1e12) return static_cast<std::int64_t>(value);
  const int decimals = digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(value))));
  // Up to 1e22 a power of ten is exact, so the quotient is the double nearest to the decimal.
  if (decimals >= 0 && decimals <= 22) {
    const double power = std::pow(10.0, decimals);
    return std::round(value * power) / power;
  }
  return PageJson::parse(fmt::format("{:.{}e}", value, digits - 1), nullptr, false);
}

PageJson page_numbers(std::span<const double> values, int digits) {
  PageJson::array_t numbers;
  numbers.reserve(values.size());
  for (const double value : values) numbers.push_back(page_number(value, digits));
  return numbers;
}

std::string page_text(const PageJson& data) {
  return data.dump(-1, ' ', false, PageJson::error_handler_t::replace);
}

void write_report_page(const std::filesystem::path& file, const PageJson& data) {
  OutputFile page(file, OutputFile::Mode::atomic);
  page.write(
#include "report_page.inc"
  );
  page.write(R"(<script id="data" type="application/json">)");
  // Without "<", no name can end the element or open a comment. In JSON it occurs only in strings.
  const std::string text = page_text(data);
  std::string_view rest = text;
  for (auto sign = rest.find('<'); sign != std::string_view::npos; sign = rest.find('<')) {
    page.write(rest.substr(0, sign));
    page.write("\\u003c");
    rest.remove_prefix(sign + 1);
  }
  page.write(rest);
  page.write("</script>\n</body>\n</html>\n");
  page.close();
}

}  // namespace espalier::results
