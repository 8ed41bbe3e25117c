#include "study/report/json.h"

namespace fluxmap::study {
namespace {

Json number_or_list(const Output& output, const std::vector<double>& values) {
  return output.is_list ? Json(values) : Json(values.front());
}

void add_outputs(Json& json, const std::vector<Output>& outputs) {
  json["outputs"] = Json::object();
  for (const Output& output : outputs)
    json["outputs"][output.name] = number_or_list(output, output.values);
  for (const Output& output : outputs) {
    if (!output.errors.empty()) json["errors"][output.name] = number_or_list(output, output.errors);
    for (const auto& values : output.by_corner)
      json["corners"][output.name].push_back(number_or_list(output, values));
  }
}

Json named_design(const std::vector<double>& design, std::span<const Variable> variables) {
  Json json = Json::object();
  for (std::size_t index = 0; index < design.size(); ++index)
    json[variables[index].name] = design[index];
  return json;
}

void add_path_and_front(Json& json, const Result& result, std::span<const Variable> variables) {
  if (result.iterations) json["iterations"] = *result.iterations;
  for (std::size_t column = 0; column < result.path.columns.size(); ++column) {
    Json& values = json["path"][result.path.columns[column]] = Json::array();
    for (const std::vector<double>& row : result.path.rows) values.push_back(row[column]);
  }
  if (result.objectives.empty()) return;
  json["objectives"] = result.objectives;
  json["front"] = Json::array();
  for (const FrontPoint& point : result.front) {
    add_outputs(json["front"].emplace_back(Json{{"objectives", point.objectives},
                                                {"design", named_design(point.design, variables)}}),
                point.outputs);
  }
}

}  // namespace

Json to_json(const Evaluation& evaluation, std::span<const Variable> variables) {
  Json json;
  add_outputs(json, evaluation.outputs);
  for (const Output& output : evaluation.outputs) {
    if (output.gradient.empty()) continue;
    Json& by_variable = json["gradient"][output.name] = Json::object();
    for (std::size_t index = 0; index < variables.size(); ++index) {
      std::vector<double> slopes;
      for (const auto& row : output.gradient) slopes.push_back(row[index]);
      by_variable[variables[index].name] = number_or_list(output, slopes);
    }
  }
  if (!evaluation.statistics.empty()) json["statistics"] = evaluation.statistics;
  json["warnings"] = evaluation.warnings;
  return json;
}

Json to_json(const Result& result, std::span<const Variable> variables) {
  Json json{{"status", to_string(result.status)},
            {"reason", result.reason},
            {"feasible", result.feasible},
            {"cost", result.cost},
            {"design", named_design(result.design, variables)}};
  add_outputs(json, result.outputs);
  json["constraints"] = Json::array();
  for (const ConstraintState& state : result.constraints) {
    json["constraints"].push_back(
        {{"text", state.text}, {"violation", state.violation}, {"satisfied", state.satisfied}});
    if (state.gain) json["constraints"].back()["gain"] = *state.gain;
  }
  for (const auto& [level, count] : result.evaluations) json["evaluations"][level] = count;
  if (!result.disciplines.empty()) json["disciplines"] = result.disciplines;
  add_path_and_front(json, result, variables);
  json["recalled"] = result.recalled;
  if (result.is_interrupted) json["interrupted"] = true;
  json["equivalent_evaluations"] = result.equivalent_evaluations;
  if (result.derived) {
    json["derived"] = {{"summary", result.derived->summary},
                       {"cost_ratio", result.derived->cost_ratio},
                       {"disagreement", result.derived->disagreement}};
  }
  json["method"] = result.method;
  json["tolerance"] = result.tolerance;
  json["warnings"] = result.warnings;
  json["history"] = Json::array();
  for (const Step& step : result.history) {
    Json line{{"evaluation", step.number}, {"design", named_design(step.design, variables)}};
    line.update(step.failure.empty() ? Json{{"cost", step.cost}, {"violation", step.violation}}
                                     : Json{{"failure", step.failure}});
    line["seconds"] = step.seconds;
    json["history"].push_back(line);
  }
  json["seconds"] = result.seconds;
  return json;
}

Json to_json(const ConfigNode& entry) {
  if (entry.kind == ConfigNode::Kind::number) return entry.number;
  if (entry.kind == ConfigNode::Kind::text) return entry.text;
  if (entry.kind == ConfigNode::Kind::flag) return entry.flag;
  Json json = entry.kind == ConfigNode::Kind::list ? Json::array() : Json::object();
  for (const ConfigNode& item : entry.items)
    (json.is_array() ? json.emplace_back() : json[item.name]) = to_json(item);
  return json;
}

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace fluxmap::study
