#!/usr/bin/env bash
# Kriging of simulated surveys. The expected values are those of exact fits on dense matrices.
source "$(dirname "$0")/helpers.sh"
cp "$here"/../geostat/data/*.csv .

# value FILE COLUMN ROW EXPECTED TOLERANCE: the row counts from 1.
value() {
  LC_ALL=C awk -F, -v name="$2" -v row="$3" -v expected="$4" -v tolerance="$5" '
    NR == 1 { for (k = 1; k <= NF; k++) if ($k == name) column = k }
    NR == row + 1 && column && ($column - expected)^2 <= tolerance^2 { found = 1 } END { exit !found }' "$1" ||
    fail "$2 in row $3 of $1 is not $4"
}

# rmse FILE EXPECTED TOLERANCE: of the column mean against z.
rmse() {
  LC_ALL=C awk -F, -v expected="$2" -v tolerance="$3" '
    NR == 1 { for (k = 1; k <= NF; k++) at[$k] = k; next } { sum += ($at["mean"] - $at["z"])^2 }
    END { exit !((sqrt(sum / (NR - 1)) - expected)^2 <= tolerance^2) }' "$1" || fail "the RMSE of $1 is not $2"
}

constant=(--coords "x,y" --formula "z ~ 1")
run 0 geostat --data stations.csv "${constant[@]}" --predict stations_new.csv --output kriged.csv
has out "exact, on the means of 90 distinct sites" "-7970.2" "1.0456"
rmse kriged.csv 1.380 0.001
value kriged.csv mean 1 11.76951 1e-3
value kriged.csv standard_error 2 1.48936 1e-3
run 0 geostat --data crews.csv "${constant[@]}" --random "~ crew" --predict crews_new.csv --output kriged.csv --digits 2
has out "40 group effects estimated from all rows"
grep -Eq '^1 \| crew +1\.1 +0\.25( |$)' out || fail "the variance of the crews is not 1.1 (0.25)"
rmse kriged.csv 0.526 0.002
run 0 geostat --data transects.csv "${constant[@]}" --covariance matern --known shape=1.5 --vecchia 30 \
  --predict transects_new.csv --output kriged.csv
rmse kriged.csv 0.576 0.003
run 0 geostat --data streaks.csv "${constant[@]}" --anisotropy --vecchia 30
has out "-880.3" "0.29"

# With many targets the means stay exact, and the standard errors nearly so.
head -n 2001 crews.csv >some.csv
many=(geostat --data some.csv "${constant[@]}" --known "partial_sill=1,nugget=0.2,range=10")
run 0 "${many[@]}" --grid 160,160 --extent 0,0,160,160 --output many.csv
run 0 "${many[@]}" --grid 1,1 --extent 0,0,1,1 --all-rows --format csv
value many.csv mean 1 "$(tail -n 1 out | cut -d, -f3)" 1e-9
value many.csv standard_error 1 "$(tail -n 1 out | cut -d, -f4)" 0.005

plots=(geostat --data plots.csv --coords "x,y" --formula "z ~ a")
run 0 "${plots[@]}" --predict grid_gap.csv --format csv
value out mean 1 3.84241 1e-4
value out mean 3 6.18731 1e-4
has err "no prediction is made for 1 of 3 targets"
run 0 "${plots[@]}" --predict grid_gap.csv --plot gap.svg
printf 'x,y,a\n502000,5402000,0\n' >metres.csv
run 0 "${plots[@]}" --predict metres.csv
has err "far outside"
run 0 "${plots[@]}" --cross-validate --output held_out.csv
value held_out.csv mean 1 5.54379 1e-4
value held_out.csv standard_error 1 0.73460 1e-4
value held_out.csv mean 2 6.30359 1e-4
has held_out.csv cooks_distance
run 0 geostat --data plots.csv --coords x,y --formula "log(z) ~ a" --predict grid_gap.csv --data-scale --format csv
value out median 1 3.82242 1e-4
value out mean 1 3.87992 1e-4
run 1 "${plots[@]}" --predict grid_gap.csv --data-scale
has err "not a logarithm"

one=(--grid "1,1" --extent "10,10,30,30" --at a=0 --format csv)
run 0 "${plots[@]}" "${one[@]}" --level 0.6826895
value out mean 1 3.84241 1e-4
error=$(tail -n 1 out | cut -d, -f5)
value out upper 1 "$(LC_ALL=C awk "BEGIN { print 3.84241 + $error }")" 1e-4
run 0 "${plots[@]}" "${one[@]}" --joint 80
value out standard_error 1 "$error" 1e-4
run 0 "${plots[@]}" "${one[@]}" --known partial_sill=1,nugget=0.25,range=20
error=$(tail -n 1 out | cut -d, -f5)
run 0 "${plots[@]}" "${one[@]}" --known partial_sill=1,nugget=0.25,range=20 --predictand signal
value out standard_error 1 "$(LC_ALL=C awk "BEGIN { print sqrt($error^2 - 0.25) }")" 1e-5
run 0 "${plots[@]}" --format csv
intercept=$(sed -n 2p out | cut -d, -f2)
run 0 "${plots[@]}" "${one[@]}" --predictand trend
value out mean 1 "$intercept" 1e-9
run 0 "${plots[@]}" --grid 4 --extent 0,0,100,40 --at a=0 --format csv
lines out 9
value out y 8 37.5 0
run 1 "${plots[@]}" --grid 0
run 2 "${plots[@]}" --level 95
run 2 "${plots[@]}" --folds 3

run 0 "${plots[@]}" --cross-validate --spatial-folds 4
has out "in 4 folds"
run 0 "${plots[@]}" --covariance none,exponential --choose-by cross-validation --json
has out '"comparison"' '"rmspe"'

run 0 semivariogram --data plots.csv "${constant[@]}" --cutoff 50 --bins 5 --direction 0 --format csv
value out pairs 1 26 0
value out pairs 5 118 0
value out semivariance 1 1.7429 1e-4
value out semivariance 5 2.0274 1e-4

finish
