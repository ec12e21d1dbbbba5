#!/usr/bin/env bash
# Richer covariances. The log-likelihoods were computed from dense matrices.
source "$(dirname "$0")/helpers.sh"

plain=(--coords "x,y" --formula "z ~ 1")
run 0 geostat --data two_scales.csv "${plain[@]}" --covariance gaussian+exponential \
  --known range_1=3.233,range_2=47.16 --cross-validate --plot sum.svg
has out "gaussian+exponential" "partial_sill_2" "-334.1"
has sum.svg "</svg>"
run 0 geostat --data boreholes.csv --coords x,y,depth --formula "z ~ 1" --anisotropy --plot boreholes.svg
has out "vertical_range" "-195.09"
run 0 geostat --data averages.csv "${plain[@]}" --precision samples
has out "nugget / samples" "-176.8"

monitors=(--data monitors.csv --coords "x,y" --time day)
run 0 geostat "${monitors[@]}" --formula "z_product ~ x1 + x2 + soil" --covariance spherical \
  --known partial_sill=2,nugget=0.3,range=55,time_range=8 --json --plot monitors.svg
fact log_likelihood -300.008984608732
run 0 geostat --space-time metric "${monitors[@]}" --formula "z_metric ~ x1 + x2 + soil" --covariance matern --method ml \
  --known partial_sill=2,nugget=0.3,range=25,shape=1.2,time_range=6 --json
fact log_likelihood -268.64937659835
LC_ALL=C awk -F, -v OFS=, 'NR > 1 { $2 -= 60 } NR <= 61' monitors.csv >globe.csv
run 0 geostat --data globe.csv "${monitors[@]:2}" --formula "z_metric ~ 1" --sphere 6371 --time-covariance gaussian \
  --vecchia 10 --predict globe.csv --neighbours 20 --output kriged.csv
has out "day, separable, with gaussian" "time_range"
lines kriged.csv 61
run 0 geostat --data globe.csv "${monitors[@]:2}" --formula "z_metric ~ 1" --sphere 6371 --space-time metric --plot globe.svg
has globe.svg "</svg>"
run 2 geostat "${monitors[@]}" --formula "z_metric ~ 1" --space-time metric --time-covariance gaussian
has err "one function"

gaps=(--data "$here/../geostat/data/plots_gaps.csv" --coords "x,y" --formula "z ~ a")
run 1 geostat "${gaps[@]}"
has err "--missing omit"
run 0 geostat "${gaps[@]}" --missing exclude --known shape=1.5 --plot gaps.svg --output rows.csv
has out "78 (and 2 rows omitted" "-90.55" "shape is not used"
lines rows.csv 79

finish
