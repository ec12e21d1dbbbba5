#!/usr/bin/env bash
# The estimates are those of R's spatialreg 1.2-6 and spdep 1.2-7. The log-likelihoods were computed from dense
# matrices in base R.
source "$(dirname "$0")/helpers.sh"

# Areal models.
run 0 lag "${columbus[@]}"
has out "row-standardised" "46.8514" "0.40389" "-183.168" "LM residual autocorrelation" "Total impacts"
lines err 0
for method in auto eigen cholesky lu; do
  run 0 lag "${columbus[@]}" --method "$method" --format csv
  estimate rho 0.4038897
done
run 0 lag "${columbus[@]}" --format csv --durbin
estimate rho 0.3825063
run 0 lag "${columbus[@]}" --durbin INC --format csv
estimate rho 0.3502766
run 0 error "${columbus[@]}" --style binary --format csv
estimate lambda 0.1178027
run 0 error --data columbus.shp --weights queen "${crime[@]}" --format csv --plot fit.svg --output fitted.csv
estimate lambda 0.5467531
has fit.svg "</svg>"
has fitted.csv "fitted,residual"
lines fitted.csv 50
for model in sac:-182.518194272 car:-183.419023219 sma:-183.622702880 slx:-182.263609476 ols:-187.377238812; do
  run 0 "${model%:*}" "${columbus[@]}" --style binary --json
  fact log_likelihood "${model#*:}"
  has out '"term": "HOVAL"' '"warnings": ['
done
run 0 compare "${columbus[@]}" --format latex --digits 4
has out '\begin{tabular}{lrrr}' "0.4039***" "lambda"
run 0 tests "${columbus[@]}" --permutations 99 --plot moran.svg
has out "0.485771" "0.00899112" "Permutations" "Lagrange"
has moran.svg "CRIME"

# Rows in another order are matched by id; a file from a European spreadsheet gives the same fit.
{ head -n 1 columbus.csv && tail -n +2 columbus.csv | sort -t, -k3; } | tr ',.' ';,' >shuffled.csv
run 0 lag --data shuffled.csv --id polyid --weights columbus.gal --formula "crime ~ inc + hoval" --format csv
estimate rho 0.4038897
lines err 0
run 0 lag --data columbus.csv --weights columbus_k4.gwt --gwt-values inverse "${crime[@]}"
mv out ordered.txt
run 0 lag --data shuffled.csv --weights columbus_k4.gwt --gwt-values inverse "${crime[@]}"
has out "$(grep '^rho' ordered.txt)"

# Missing values.
sed '6s/,[^,]*/,-9999/2' columbus.csv >gap.csv
gap=(--data gap.csv --na=-9999 --weights columbus.gal "${crime[@]}")
run 1 lag "${gap[@]}"
has err "CRIME is missing" "line 6 of gap.csv" "--missing omit"
run 0 lag "${gap[@]}" --missing exclude --output fitted.csv
has out "1 incomplete row dropped"
lines fitted.csv 50
run 0 error "${gap[@]}" --predict-missing --output predicted.csv
lines predicted.csv 2
run 0 error "${gap[@]}" --predict-missing --format csv
has out "$(tail -n 1 predicted.csv)"

finish
