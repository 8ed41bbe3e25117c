#include <fluxmap/case.h>

#include <iostream>

int main() try {
  const fluxmap::Case voice_coil = fluxmap::Case::load("epe3b");

  const fluxmap::Evaluation evaluation = voice_coil.evaluate({{"x1", 9}}, {.gradient = true});
  const fluxmap::Output& force = *evaluation.find("force");
  std::cout << force.values[0] << " N, and " << force.gradient[0][0] << " N/mm with x1\n";

  for (const fluxmap::SweepPoint& point : voice_coil.sweep({{.name = "D", .values = {0, 4, 8}}})) {
    if (point.evaluation.failure) continue;
    std::cout << point.evaluation.find("force")->values[0] << " N at D = " << point.values[0]
              << "\n";
  }

  const fluxmap::Result result = voice_coil.run();
  std::cout << to_string(result.status) << ": " << result.cost << " g\n";
  return result.status == fluxmap::Status::converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 2;
}
