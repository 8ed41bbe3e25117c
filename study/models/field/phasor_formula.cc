#include "study/models/field/phasor_formula.h"

#include <fmt/format.h>

#include "core/constants.h"

namespace fluxmap::study {
namespace {

struct PhasorCompiler {
  const Origin* origin;
  Scope* scope;
  const PhasorCall* compile_call;

  [[nodiscard]] Slots apply(std::string_view operation, const Slots& first,
                            const Slots& second) const {
    return scope->combine(operation, first, second, *origin);
  }

  std::map<std::pair<const Expression*, bool>, Slots> compiled{};

  Slots part(const Expression& expression, bool is_imaginary) {
    const std::pair key{&expression, is_imaginary};
    if (!compiled.contains(key)) compiled[key] = compile(expression, is_imaginary);
    return compiled.at(key);
  }

  Slots compile(const Expression& expression, bool is_imaginary) {
    const std::string& operation = expression.text;
    if (expression.arguments.size() != 2 || operation.size() != 1 ||
        std::string_view("+-*/").find(operation) == std::string_view::npos) {
      if (std::optional<Slots> slots = (*compile_call)(expression, is_imaginary)) return *slots;
      return is_imaginary ? Slots{scope->tape().constant(0)} : scope->compile(expression, *origin);
    }
    const auto of = [&](int argument, bool imaginary) {
      return part(expression.arguments[argument], imaginary);
    };
    if (operation == "+" || operation == "-")
      return apply(operation, of(0, is_imaginary), of(1, is_imaginary));
    const Slots real = of(1, false);
    const Slots imag = of(1, true);
    const Slots in_phase = apply("*", of(0, is_imaginary), real);
    const Slots across = apply("*", of(0, !is_imaginary), imag);
    if (operation == "*") return apply(is_imaginary ? "+" : "-", in_phase, across);
    return apply("/", apply(is_imaginary ? "-" : "+", in_phase, across),
                 apply("+", apply("*", real, real), apply("*", imag, imag)));
  }
};

}  // namespace

Slots compile_part_of_phasor(const Expression& call, const Origin& origin, Scope& scope,
                             const PhasorCall& compile_call) {
  if (call.arguments.size() != 1)
    throw InputError(origin, fmt::format("{0} takes one value, as in {0}(Bx(0, 0))", call.text));
  PhasorCompiler compiler{&origin, &scope, &compile_call};
  const auto part = [&](bool is_imaginary) {
    return compiler.part(call.arguments.front(), is_imaginary);
  };
  if (call.text == "real" || call.text == "imag") return part(call.text == "imag");
  const Slots real = part(false);
  const Slots imag = part(true);
  if (call.text == "mag") return compiler.apply("hypot", real, imag);
  return compiler.apply("*", compiler.apply("atan2", imag, real),
                        {scope.tape().constant(180 / pi)});
}

}  // namespace fluxmap::study
