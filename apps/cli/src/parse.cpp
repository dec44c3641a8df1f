// CLI11 only splits the words: its own conversions take -1 as unsigned, 010 as octal, and nan.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <CLI/Version.hpp>
#include <algorithm>
#include <iostream>

#include "command.hpp"
#include "spec/text.hpp"

namespace espalier::cli {
namespace {

void add_command(CLI::App& app, const Command& command) {
  auto* parser = app.add_subcommand(command.name, command.summary)->allow_extras();
  for (const auto& flag : command.flags) {
    const bool positional = !flag.name.starts_with('-');
    if (!positional && flag.value.empty()) {
      parser->add_flag(flag.name)->description(flag.help);
      continue;
    }
    auto* option = parser->add_option(flag.name)->description(flag.help)->type_name(flag.value);
    option->required(positional ? !flag.optional : flag.required);
    if (flag.repeated) option->take_all();
    if (flag.repeated && positional) option->expected(1, -1)->allow_extra_args();
  }
  std::string footer = "Examples:";
  for (const auto& example : command.examples) footer += "\n  " + example;
  parser->footer(footer);
}

Arguments arguments_of(const CLI::App& parser, const Command& command) {
  Arguments arguments;
  std::vector<std::string> options{"--help"};
  for (const auto& flag : command.flags) {
    if (flag.name.starts_with('-')) options.push_back(flag.name);
    const auto& values = parser.get_option(flag.name)->results();
    if (values.empty()) continue;
    if (values.size() > 1 && !flag.repeated) {
      throw std::invalid_argument(flag.name + " is given more than once; keep one");
    }
    for (const auto& value : values) {
      if (value.empty() || (value.starts_with("--") && flag.name.starts_with('-'))) {
        throw std::invalid_argument(flag.name + " needs a value; found \"" + value + "\"");
      }
    }
    arguments.given[flag.name] = values;
  }
  for (const auto& extra : parser.remaining()) {
    if (extra == "--") continue;
    if (extra.starts_with('-')) refuse_unknown("option", extra.substr(0, extra.find('=')), options);
    throw std::invalid_argument("unexpected argument \"" + extra + "\"; see `espalier " +
                                command.name + " --help`");
  }
  return arguments;
}

}  // namespace

void refuse_unknown(const std::string& kind, const std::string& word,
                    const std::vector<std::string>& known) {
  namespace reading = experiments::reading;
  throw std::invalid_argument(reading::unknown_name(kind, word, reading::names_of(known)));
}

int parse_and_run(const std::vector<Command>& commands, const std::vector<std::string>& words,
                  const std::string& version) {
  CLI::App app(
      "Simulates spiking networks that grow their own wiring, and searches for their "
      "growth rules.",
      "espalier");
#if CLI11_VERSION_MAJOR * 100 + CLI11_VERSION_MINOR >= 206
  app.get_formatter()->enable_footer_formatting(false);  // It would rewrap the examples.
#endif
  app.set_version_flag("--version", version, "Print the version and exit");
  app.require_subcommand(0, 1);
  std::vector<std::string> names;
  std::string footer = "Examples:";
  for (const auto& command : commands) {
    add_command(app, command);
    names.push_back(command.name);
    if (!command.examples.empty()) footer += "\n  " + command.examples.front();
  }
  app.footer(footer + "\n\n`espalier COMMAND --help` lists a command's options.\n" +
             "Exit status: 0 done, 2 bad input, 1 another failure, 130 interrupted.");
  if (words.empty()) {
    std::cerr << app.help();
    return kExitBadInput;
  }

  std::vector<std::string> reversed(words.rbegin(), words.rend());
  if (reversed.back() == "help") {
    reversed.pop_back();
    reversed.insert(reversed.begin(), "--help");
  }
  const std::string first = reversed.back();
  const auto chosen = std::find(names.begin(), names.end(), first);
  if (chosen == names.end() && first != "--help" && first != "-h" && first != "--version") {
    refuse_unknown("command", first, names);
  }
  try {
    app.parse(reversed);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what() + ("; see `espalier " + first + " --help`"));
  }
  const Command& command = commands.at(chosen - names.begin());
  Arguments arguments = arguments_of(*app.get_subcommand(command.name), command);
  arguments.words = words;
  return command.run(arguments);
}

}  // namespace espalier::cli
