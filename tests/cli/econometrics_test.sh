#!/usr/bin/env bash
# The numbers are those of the reference cases econ_*, which were confirmed with sandwich, spatialreg, sphet and spdep.
source "$(dirname "$0")/helpers.sh"

market=(--data market.csv --weights grid:15x20 --formula "y ~ x1 + x2")
price=(--endogenous price --instruments "cost + log(tax)")

# Robust standard errors.
run 0 ols --data columbus.csv "${crime[@]}" --inference hc1
has out "robust (HC1)" "0.46097"
run 0 lag "${columbus[@]}" --inference quasi-likelihood
has out "quasi-likelihood sandwich"
run 1 lag "${columbus[@]}" --inference hc0
has err "heteroskedasticity" "--inference quasi-likelihood"
run 1 ols --data columbus.csv "${crime[@]}" --hac-neighbours 5
has err "--coords"
run 2 ols --data columbus.csv "${crime[@]}" --inference hc1 --cluster CP

# Instruments and moments.
run 0 two-stage "${columbus[@]}" --format csv --output fitted.csv --plot fit.svg
estimate rho 0.4546376
lines fitted.csv 50
has fit.svg "<svg"
run 0 two-stage "${market[@]}" "${price[@]}" --coords east,north --hac-bandwidth 3 --hac-kernel rectangular
has out "0.551857" "0.110057" "Anselin-Kelejian" "First-stage F, price" "Total impacts"
run 0 two-stage "${market[@]}" "${price[@]}" --no-lag --cluster district
has out "clustered by district" "0.115148"
run 1 two-stage "${market[@]}" --endogenous price --no-lag
has err "not identified" "--instruments"
run 0 gmm "${columbus[@]}" --variances equal --format csv
estimate lambda 0.3642966
run 0 gmm "${market[@]}" "${price[@]}" --lag --unlagged-instruments --format csv
estimate rho 0.7534873
estimate lambda 0.2791127
run 0 gmm "${columbus[@]}" --durbin --format csv
lambda=$(awk -F, '$1 == "lambda" { print $2 }' out)
run 0 gmm "${columbus[@]}" --weights columbus.gal --durbin --format csv
estimate lambda "$lambda"
run 1 gmm "${columbus[@]}" --weights columbus.gal
has err "--lag or --durbin"
run 0 compare "${columbus[@]}" --models lag,two-stage,gmm,gmm-sac
has out "0.40389" "0.454638" "gmm-sac"

# Local statistics.
run 0 local --data columbus.shp --weights queen --variable CRIME --plot clusters.svg --output units.csv
has out "999 permutations" "High-High"
has clusters.svg "Low-Low ("
lines units.csv 50
run 0 local --data columbus.csv --weights columbus.gal --variable CRIME --statistic g-star --permutations 0 --format csv
has out "3.27109"
run 1 local --data columbus.csv --weights columbus.gal --variable CRIME --plot clusters.svg
has err "--coords"

finish
