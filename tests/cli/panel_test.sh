#!/usr/bin/env bash
# The estimates of the panels are those of the reference cases, which were computed from dense matrices.
source "$(dirname "$0")/helpers.sh"

long=(--data panel.csv --unit unit --period period)
nearest=(--coords "east,north" --weights knn:4)

run 0 panel "${long[@]}" "${nearest[@]}" --formula "y ~ x1 + log(x2) + height" --effects random
has out "Spatial lag model with random effects" "60 units in 6 periods" "0.63410" "phi" "Hausman" "33.57" "Total impacts"
run 0 panel "${long[@]}" --weights panel.gal --style binary --formula "y ~ x1 + log(x2) + policy" --durbin x1 \
  --model error --effects random --json --output fitted.csv --plot fit.svg
fact log_likelihood -650.13994387
has out '"unit_effects"'
has fit.svg "</svg>"
lines fitted.csv 361
run 0 panel "${long[@]}" "${nearest[@]}" --formula "y ~ x1 + policy + height" --effects time --transform within --format csv
estimate rho 0.48024794
run 0 panel "${long[@]}" --weights panel.gal --formula "y ~ x1" --model lag,error,sac --effects two-way
has out "rho" "lambda"
run 0 panel-tests "${long[@]}" "${nearest[@]}" --formula "y ~ x1 + log(x2)" --effects two-way --format csv
estimate '"LM error"' 227.48321371

# The second matrix of sac is for the errors.
run 0 panel "${long[@]}" --weights panel.gal --formula "y ~ x1" --model sac --format csv
lambda=$(awk -F, '$1 == "lambda" { print $2 }' out)
run 0 panel "${long[@]}" --weights panel.gal --weights panel.gal --formula "y ~ x1" --model sac --format csv
estimate lambda "$lambda"
run 0 panel "${long[@]}" --weights panel.gal "${nearest[@]}" --formula "y ~ x1" --model sac --format csv
estimate lambda 0.26290168
run 1 panel "${long[@]}" --weights panel.gal "${nearest[@]}" --formula "y ~ x1"
has err "--model sac"
run 0 panel "${long[@]}" --weights panel.gal --formula "y ~ x1 + log(x2)" --marginal
has out "Marginal impacts"

# Every row takes the shape of its unit, and the map shows the last period.
awk -F, 'NR == 1 { for (i = 1; i <= NF; ++i) if ($i == "unit") u = i } !seen[$u]++' panel.csv >units.csv
run 0 ols --data units.csv --coords "east,north" --formula "y ~ x1" --output units.geojson
run 0 panel "${long[@]}" --id unit --shapes units.geojson --weights knn:4 --formula "y ~ x1 + log(x2) + height" \
  --effects random --output fitted.geojson --plot map.svg
has out "0.63410"
has map.svg "Map of the residuals in period"
[ "$(grep -o '"Point"' fitted.geojson | wc -l)" -eq 360 ] || fail "fitted.geojson lacks a point for each row"

# A unit without neighbours leaves with all its rows.
run 0 panel "${long[@]}" --coords "east,north" --weights band:11 --islands drop --formula "y ~ x1" --output linked.csv
has out "50 units in 6 periods"
lines linked.csv 301

run 1 panel "${long[@]}" --weights panel.gal --style binary --formula "y ~ x1" --effects time
has err "row-standardised" "--style row"
run 1 panel "${long[@]}" --weights panel.gal --formula "y ~ x1" --model sac --effects random
has err "--effects random"
sed 2d panel.csv >gap.csv
run 1 panel --data gap.csv --unit unit --period period --weights panel.gal --formula "y ~ x1"
has err "not balanced" "unit '337' has no row for period '8'"

# An absorbed factor gives the fit with its dummies.
houses=(--data baltimore.csv --coords "X,Y" --weights knn:5 --format csv)
for model in lag error ols; do
  run 0 "$model" "${houses[@]}" --formula "log(PRICE) ~ AGE + factor(NBATH)"
  slope=$(awk -F, '$1 == "AGE" { print $2 }' out)
  run 0 "$model" "${houses[@]}" --formula "log(PRICE) ~ AGE" --absorb NBATH
  estimate AGE "$slope"
  lacks out NBATH
done

finish
