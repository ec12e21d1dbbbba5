#!/usr/bin/env bash
# Formulas, Durbin terms, marginal impacts and doubtful cells on the command line.
source "$(dirname "$0")/helpers.sh"

areas=(--data columbus.csv --id POLYID --weights columbus.gal)
run 0 lag "${areas[@]}" --formula "CRIME ~ INC + I(INC^2)"
has out "'INC' enters several terms" "Marginal impacts" "Nagelkerke R^2"
run 0 lag "${areas[@]}" --formula "CRIME ~ log(INC)" --marginal --format json
has out '"marginal_impacts"' '"nagelkerke_r_squared"' '"warnings": []'
run 0 ols --data columbus.csv --formula "CRIME ~ INC + HOVAL" --format json
fact r_squared 0.552404
fact adjusted_r_squared 0.532943

run 0 lag "${areas[@]}" --formula "CRIME ~ log(INC, 2) + HOVAL + DISCBD" --durbin "log(INC, 2),HOVAL"
has out "lag.log(INC, 2)" "lag.HOVAL"
run 0 lag "${areas[@]}" --formula "CRIME ~ INC + HOVAL + DISCBD" --durbin "INC + DISCBD"
has out "lag.INC" "lag.DISCBD"
run 0 car "${areas[@]}" --formula "CRIME ~ INC"
has out "numbers of neighbours"

printf 'y,x,w\n1,1,2\n3,2,-9999\n2,-1.79769313486e+308,3\n5,4,5\n' >coded.csv
run 1 ols --data coded.csv --formula "y ~ x"
has err "line 4" "no data" "--na"
run 0 ols --data coded.csv --formula "y ~ w"
has out "'w' is -9999" "--na"

finish
