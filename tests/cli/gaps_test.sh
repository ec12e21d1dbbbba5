#!/usr/bin/env bash
# Every command treats gaps, codes for no data and partial joins alike.
source "$(dirname "$0")/helpers.sh"

# set_cell FILE ROW COLUMN VALUE: prints the file with that cell changed. Rows and columns count from 1.
set_cell() { awk -F, -v OFS=, -v row="$2" -v column="$3" -v value="$4" 'NR == row + 1 { $column = value } 1' "$1"; }
log_likelihood() { awk '$1 == "\"log_likelihood\":" { print $2 + 0; exit }' OFMT=%.12g out; }

# A generalised model omits a row that lacks a coordinate, a predictor, a group or its trials, as if it were not there.
head -41 survey.csv >few.csv
hits=(--coords "x,y" --family binomial --trials tries --formula "hits ~ x1" --random "~ farm" --json
  --known "partial_sill=1,nugget=0.3,range=18,1|farm=0.25")
sed 6d few.csv >without.csv
run 0 glm --data without.csv "${hits[@]}"
expected=$(log_likelihood)
for column in 1 3 7 11; do
  set_cell few.csv 5 "$column" NA >gap.csv
  run 1 glm --data gap.csv "${hits[@]}"
  has err "missing" "row 5"
  run 0 glm --data gap.csv "${hits[@]}" --missing omit --output rows.geojson
  fact log_likelihood "$expected"
  fact observations 39
done

# On areas such a unit stays in the graph, as one without a response does. Units without a row leave it.
values=(--weights columbus.gal --family Gamma --formula "HOVAL ~ INC" --known "rho=0.5,nugget=0,partial_sill=0.1" --json)
set_cell columbus.csv 5 5 NA >gap.csv
run 0 glm --data gap.csv "${values[@]}"
expected=$(log_likelihood)
set_cell columbus.csv 5 4 NA >gap.csv
run 1 glm --data gap.csv "${values[@]}"
has err "give --missing omit"
run 0 glm --data gap.csv "${values[@]}" --missing omit
fact log_likelihood "$expected"
sed 6d columbus.csv >part.csv
run 0 glm --data part.csv --id POLYID "${values[@]}" --missing omit
fact observations 48
run 0 glm --data without.csv "${hits[@]}" --snap 1
has out "has no effect, since there is no --weights"

variogram=(--coords "X,Y" --formula "CRIME ~ INC" --format csv)
run 0 semivariogram --data part.csv "${variogram[@]}"
mv out expected
for column in 4 7; do
  set_cell columbus.csv 5 "$column" NA >gap.csv
  run 0 semivariogram --data gap.csv "${variogram[@]}" --missing omit
  cmp -s out expected || fail "the semivariogram is not that of the complete rows"
done

# A warning that is printed with a result counts rows from 1 and names flags.
set_cell columbus.csv 5 4 -9999 >code.csv
for name in lag tests; do
  run 0 "$name" --data code.csv --weights columbus.gal "${crime[@]}"
  has out "in row 5 (" "with --na"
done
run 0 local --data code.csv --weights columbus.gal --variable INC --permutations 0
has out "in row 5 (" "with --na"
run 0 semivariogram --data code.csv "${variogram[@]}"
has err "in row 5 (" "with --na"

# Columns that agree for every joined row get no warning, although some shapes have no row.
sed 6d "$here/files/areas.csv" >some.csv
joined=(--id code --shapes "$here/files/areas.geojson" --formula "y ~ x" --missing omit)
run 0 ols --data some.csv "${joined[@]}"
has err "no data for 1 shape"
lacks err "differ"
set_cell some.csv 1 2 7 >changed.csv
run 0 ols --data changed.csv "${joined[@]}"
has err "differ in their column 'x'"
lacks err "column 'y'"

# The lag of a region's dummy is the dummy itself if no link leaves the region. The advice for that works.
awk -F, -v OFS=, '{ print $1, $3, $4, NR == 1 ? "east" : (NR > 25) * 1000 + $7, $8, NR == 1 ? "side" : (NR > 25 ? "b" : "a") }' \
  columbus.csv >sides.csv
sides=(--data sides.csv --coords "east,Y" --weights knn:4 --formula "CRIME ~ INC + side")
run 1 lag "${sides[@]}" --durbin
has err "'lag.sideb' is a copy of 'sideb'" "give --durbin the terms '. - side'"
run 0 lag "${sides[@]}" --durbin ". - side"
has out "lag.INC"
lacks out "lag.side"
finish
