#!/usr/bin/env bash
# The log-likelihoods were computed from dense matrices in base R.
source "$(dirname "$0")/helpers.sh"

# Without a nugget, kriging at an observed site returns the datum: log(47) in the first row.
head -n 4 baltimore.csv >new.csv
run 0 geostat "${houses[@]}" --known nugget=0 --predict new.csv --output kriged.csv --plot kriged.svg
has out "REML" "known"
has kriged.csv "AREA,mean,standard_error" "city,3.8501476"
has kriged.svg "</svg>"
lines kriged.csv 4
run 0 geostat "${houses[@]}" --covariance none,exponential --method ml --cross-validate --json --plot fit.svg
has out '"covariance": "exponential"' '"comparison"' '"rmspe"'
# Vecchia's likelihood is exact if every earlier row is a neighbour. With ten it depends on the max-min order, so the
# sites are moved a little so that there are no ties.
known=(--method ml --known "partial_sill=0.05,nugget=0.08,range=10" --json)
head -n 41 baltimore.csv >forty.csv
run 0 geostat --data forty.csv "${houses[@]:2}" "${known[@]}" --vecchia 39
fact log_likelihood -39.7043624411
run 0 geostat "${houses[@]}" "${known[@]}" --exact
fact log_likelihood -120.4720336838
LC_ALL=C awk -F, -v OFS=, 'NR > 1 { $1 += sin(NR) / 4 } 1' baltimore.csv >moved.csv
run 0 geostat --data moved.csv "${houses[@]:2}" "${known[@]}" --vecchia 10
fact log_likelihood -122.029481183
has out "Vecchia"
run 0 semivariogram "${houses[@]}" --bins 6 --format csv --plot semivariogram.svg
lines out 7

finish
