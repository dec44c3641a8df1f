#include "spec/expressions.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "spec/size_limits.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

using UnaryFunction = double (*)(double);

double sign_of(double x) { return x == 0 || std::isnan(x) ? x : std::copysign(1.0, x); }

// Our own table, as muParser's differs between versions: in the base of log, and in having rnd.
const std::map<std::string, UnaryFunction>& unary_functions() {
  static const std::map<std::string, UnaryFunction> table{
      {"abs", std::fabs},  {"sqrt", std::sqrt},   {"exp", std::exp},     {"log", std::log},
      {"ln", std::log},    {"log10", std::log10}, {"log2", std::log2},   {"log1p", std::log1p},
      {"sin", std::sin},   {"cos", std::cos},     {"tan", std::tan},     {"asin", std::asin},
      {"acos", std::acos}, {"atan", std::atan},   {"sinh", std::sinh},   {"cosh", std::cosh},
      {"tanh", std::tanh}, {"floor", std::floor}, {"ceil", std::ceil},   {"round", std::round},
      {"sign", sign_of},   {"asinh", std::asinh}, {"acosh", std::acosh}, {"atanh", std::atanh}};
  return table;
}

// A NaN must reach the result, so that it is reported.
template <class Before>
double extreme_of(const double* values, int count) {
  double extreme = values[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(values[i]) || Before()(values[i], extreme)) extreme = values[i];
  }
  return extreme;
}

bool is_name_byte(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

void refuse_what_is_not_arithmetic(const std::string& text) {
  if (text.size() > kMaxExpressionBytes) {
    throw BadExpression(fmt::format("it is longer than {} characters", kMaxExpressionBytes));
  }
  if (trimmed(text).empty()) throw BadExpression("it is empty");
  if (text.find("**") != text.npos) throw BadExpression("write a power with ^");
  constexpr std::string_view kOperators = " \t\n+-*/^().,<>=!&|?:", kBeforeEquals = "<>!=";
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (!is_name_byte(c) && kOperators.find(c) == kOperators.npos) {
      throw BadExpression("remove the " + in_quotes(text.substr(at, 1)));
    }
    if (kBeforeEquals.find(c) != kBeforeEquals.npos && text[at + 1] == '=') {
      ++at;
    } else if (c == '=') {
      throw BadExpression("it may not assign; to compare, write ==");
    }
  }
}

std::string explain(const mu::ParserError& error, const std::string& text) {
  // Not by the error's position, which muParser's versions count differently.
  Names known = keys_of(unary_functions());
  known.insert(known.end(), {"min", "max", "pow", "atan2"});
  for (auto end = text.find('('); end != text.npos; end = text.find('(', end + 1)) {
    std::size_t start = end;
    while (start > 0 && is_name_byte(text[start - 1])) --start;
    const std::string name = text.substr(start, end - start);
    if (name.empty() || parse_number(name)) continue;
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      return unknown_name("function", name, known);
    }
  }
  if (error.GetCode() == mu::ecUNEXPECTED_VAR) {
    return fmt::format("put an operator before {}, or leave it out if it is a unit",
                       in_quotes(error.GetToken()));
  }
  return printable(error.GetMsg(), 200);
}

}  // namespace

struct Expressions::Compiled {
  explicit Compiled(const std::string& text) {
    refuse_what_is_not_arithmetic(text);
    std::string name_bytes;
    for (int code = 1; code < 256; ++code) {
      if (is_name_byte(static_cast<char>(code))) name_bytes += static_cast<char>(code);
    }
    parser.DefineNameChars(name_bytes.c_str());
    parser.EnableOptimizer(false);  // It reorders arithmetic.
    parser.ClearConst();
    parser.ClearFun();
    for (const auto& [name, function] : unary_functions()) parser.DefineFun(name, function);
    parser.DefineFun(
        "pow", +[](double base, double power) { return std::pow(base, power); });
    parser.DefineFun(
        "atan2", +[](double y, double x) { return std::atan2(y, x); });
    parser.DefineFun("min", &extreme_of<std::less<>>);
    parser.DefineFun("max", &extreme_of<std::greater<>>);
    parser.SetExpr(text);
    for (const auto& used : parser.GetUsedVar()) values[used.first] = 0;
    for (auto& [name, value] : values) parser.DefineVar(name, &value);
    parser.Eval();
    if (parser.GetNumResults() != 1) {
      throw BadExpression("a comma makes it a list; write a decimal point, as in 1.5");
    }
  }

  mu::Parser parser;
  std::map<std::string, double> values;
};

Expressions::Expressions() = default;
Expressions::~Expressions() = default;

double Expressions::evaluate(const std::string& text,
                             const std::function<double(const std::string&)>& value_of) {
  const std::lock_guard lock(mutex_);
  try {
    auto found = compiled_.find(text);
    if (found == compiled_.end()) {
      if (compiled_.size() == kMaxExpressions) {
        throw BadExpression(fmt::format("a spec may have {} different ones", kMaxExpressions));
      }
      found = compiled_.emplace(text, std::make_unique<Compiled>(text)).first;
    }
    for (auto& [name, value] : found->second->values) value = value_of(name);
    return found->second->parser.Eval();
  } catch (const mu::ParserError& error) {
    throw BadExpression(explain(error, text));
  }
}

}  // namespace espalier::experiments::reading
