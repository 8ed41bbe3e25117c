#include "study/journal/evaluation_record.h"

namespace fluxmap::study {
namespace {

/// What is as by default is left out.
template <class Value>
void put(Json& record, const char* key, const Value& value, const Value& usual = {}) {
  if (value != usual) record[key] = value;
}

template <class Value>
void get(const Json& record, const char* key, Value& value) {
  if (record.contains(key)) record[key].get_to(value);
}

}  // namespace

Json record_of(const Evaluation& evaluation) {
  Json record = Json::object();
  for (const Output& output : evaluation.outputs) {
    Json& own =
        record["outputs"].emplace_back(Json{{"name", output.name}, {"values", output.values}});
    put(own, "is_list", output.is_list);
    put(own, "errors", output.errors);
    put(own, "gradient", output.gradient);
    put(own, "corners", output.corners, 1);
    put(own, "by_corner", output.by_corner);
  }
  if (evaluation.failure) record["failure"] = *evaluation.failure;
  put(record, "warnings", evaluation.warnings);
  put(record, "solves", evaluation.solves, 1);
  put(record, "statistics", evaluation.statistics);
  put(record, "evidence", evaluation.evidence);
  return record;
}

Evaluation evaluation_from(const Json& record) {
  Evaluation evaluation;
  for (const Json& own : record.value("outputs", Json::array())) {
    Output& output = evaluation.outputs.emplace_back();
    get(own, "name", output.name);
    get(own, "values", output.values);
    get(own, "is_list", output.is_list);
    get(own, "errors", output.errors);
    get(own, "gradient", output.gradient);
    get(own, "corners", output.corners);
    get(own, "by_corner", output.by_corner);
  }
  if (record.contains("failure")) evaluation.failure = record["failure"];
  get(record, "warnings", evaluation.warnings);
  get(record, "solves", evaluation.solves);
  get(record, "statistics", evaluation.statistics);
  get(record, "evidence", evaluation.evidence);
  return evaluation;
}

}  // namespace fluxmap::study
