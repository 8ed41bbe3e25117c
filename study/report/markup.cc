#include "study/report/markup.h"

#include <fmt/format.h>

#include "core/plot/svg.h"

namespace fluxmap::study {
namespace {

// The page's policy lets the browser run only the script with this SHA-256 digest.
constexpr std::string_view slider_script =
    "this.parentNode.querySelectorAll('figure').forEach((f, i) => f.hidden = i != this.value)";
constexpr std::string_view slider_digest = "fQSC1ZIE6Vzt4xFMCBArPYM0VGzeiCAqejOYljNvPHc=";

constexpr std::string_view page_frame = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-hashes' 'sha256-{2}'">
<title>{0}</title>
<style>
body {{ font: 15px/1.45 sans-serif; color: #1c1c1c; background: white; max-width: 75em; margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }}
h1 {{ font-size: 1.5em }} h2 {{ font-size: 1.15em; margin-top: 1.8em }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums }}
th, td {{ padding: 0.2em 1.4em 0.2em 0; text-align: left; border-bottom: 1px solid #ddd }}
figure {{ display: inline-block; margin: 0.5em 0.5em 0.5em 0; vertical-align: top; max-width: 100% }}
figure[hidden] {{ display: none }} .lead {{ font-size: 1.2em }}
.slides {{ display: inline-block; vertical-align: top; max-width: 100% }} .slides > input {{ display: block; width: 90% }}
figure > svg {{ max-width: 100%; height: auto }} figcaption {{ font-weight: bold }}
.good, .bad {{ padding: 0.6em 1em; border-left: 5px solid #009e73; background: #eaf7f2 }}
.bad {{ border-color: #d55e00; background: #fdf0e6 }}
</style></head><body>
<h1>{0}</h1>
{1}</body></html>
)";

}  // namespace

std::string paragraph(const std::string& text, std::string_view style) {
  return fmt::format("<p class=\"{}\">{}</p>\n", style, escape_markup(text));
}

std::string table_of(const std::vector<TableRow>& rows) {
  if (rows.size() < 2) return "";
  std::string html = "<table>\n";
  for (const TableRow& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td", escape_markup(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string captioned(const std::string& caption, const std::string& svg) {
  if (svg.empty()) return "";
  return fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n", escape_markup(caption),
                     svg);
}

std::string titled(std::string_view title, const std::string& html) {
  return html.empty() ? "" : fmt::format("<section><h2>{}</h2>\n{}</section>\n", title, html);
}

std::string slides_of(const std::vector<Figure>& figures) {
  if (figures.size() == 1) return captioned(figures.front().caption, figures.front().svg);
  std::string html;
  for (const Figure& figure : figures) {
    html += fmt::format("<figure{}><figcaption>{}</figcaption>{}</figure>\n",
                        html.empty() ? "" : " hidden", escape_markup(figure.caption), figure.svg);
  }
  return fmt::format(
      R"(<div class="slides">{}<input type="range" aria-label="Point of the sweep" autocomplete="off" min="0" max="{}" value="0" oninput="{}"></div>)",
      html, figures.size() - 1, slider_script);
}

std::string page_of(const std::string& title, const std::string& html) {
  return fmt::format(page_frame, escape_markup(title), html, slider_digest);
}

}  // namespace fluxmap::study
