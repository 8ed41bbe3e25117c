#!/bin/sh
# Reads {"radius":20.0,"half":20.0} and prints {"B": 0.05}. Any language will do.
# A failure is a non-zero exit status, with its cause on standard error.
LC_ALL=C awk -F '[{}":,]+' '
function asinh(x) { return log(x + sqrt(x*x + 1)) }
{
  for (field = 2; field < NF; field += 2) value[$field] = $(field + 1)
  half = value["half"]
  # The centre of a thick coil at 5 A/mm^2, by the formula of Fabry.
  printf "{\"B\": %.15g}\n", 6.283185307e-3 * half * (asinh(value["radius"]/half) - asinh(10/half))
}'
