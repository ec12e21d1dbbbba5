#!/usr/bin/env bash
# Nothing about the weights is assumed in silence. The inputs in links/ are made up. The right values are from R's
# spatialreg 1.2-6 and spdep 1.2-7, and from GEOS through sf.
source "$(dirname "$0")/helpers.sh"
cp "$here"/links/* "$here"/files/areas.{csv,gal} .

# lag RHO ARGUMENTS...
lag() {
  run 0 lag "${@:2}" --formula "y ~ x" --format csv
  estimate rho "$1"
}

# links COUNT ARGUMENTS...
links() {
  run 0 weights "${@:2}" --json
  has out "\"links\": $1,"
}

# Ids that stand in a column.
lag 0.667777 --data sorted.csv --weights no_key.gal
has err "by column 'code'" "give --id"
lines err 1
lag 0.667777 --data areas.csv --weights no_key.gal
lines err 0
cut -d, -f2- areas.csv >nameless.csv
lag 0.667777 --data nameless.csv --weights no_key.gal
has err "no column holds the ids"
lag 0.168152 --data sorted.csv --weights island.gwt --gwt-values binary --islands zero-lag

# Near misses in contiguity.
lag 0.540427 --data seam.geojson --weights queen
has err "hairline" "give --snap 0.0002"
lag 0.772592 --data seam.geojson --weights queen --snap 0.0002
lines err 0
lag 0.346001 --data bricks.geojson --weights queen
has err "18 pairs" "give --edges"
lag 0.537357 --data bricks.geojson --weights queen --edges
lines err 0
links 6 --data two_points.geojson --weights rook
has out "row 1 and row 3" "give --edges"
links 4 --data two_points.geojson --weights rook --edges
run 1 lag --data hairline.geojson --weights queen --formula "y ~ x"
has err "no neighbours: row 8." "--snap 0.0002"
lines err 1
run 0 weights --data hairline.geojson --weights queen
has out "(rows 8)"

# Coordinates.
towns=(--data towns.csv --coords "lon,lat" --sphere 6371)
lag 0.590100 "${towns[@]}" --weights knn:3
lines err 0
lag 0.578366 --data towns.csv --coords lat,lon --sphere 6371 --weights knn:3
has err "'lat' was taken for the longitude"
lag 0.578366 --data towns.csv --coords lon,lat --weights knn:3
has err "degrees" "--sphere 6371"
run 0 geostat --data towns.geojson --formula "y ~ 1" --covariance none
has out "--sphere 6371"
lacks out "Sphere"
run 1 lag --data towns.geojson --weights band:400 --formula "y ~ x"
has err "every unit is linked to every other" "--sphere 6371"
lacks err "SarLag" "constant"
lag 0.422099 --data flats.csv --coords east,north --weights knn:3
has err "row order" "give --ties all"
{ head -n 1 flats.csv && tail -n +2 flats.csv | sort -t, -k1,1nr; } >reversed.csv
run 0 lag --data reversed.csv --coords east,north --weights knn:3 --ties all --formula "y ~ x" --format csv
lag "$(grep '^rho' out | cut -d, -f2)" --data flats.csv --coords east,north --weights knn:3 --ties all
lines err 0

# Options that have no effect.
lag 0.666681 "${towns[@]}" --weights knn:3 --order 2 --power 2
has err "--power has no effect, since --order"
run 0 lag "${towns[@]}" --weights knn:3 --style binary --power 2 --formula "y ~ x"
has err "--power has no effect, since --style binary"
lag 0.667777 --data areas.csv --weights areas.gal --coords x,z --gwt-values inverse
has err "--coords has no effect" "--gwt-values has no effect"
run 0 ols --data areas.csv --weights areas.gal --method lu --formula "y ~ x"
has err "--weights has no effect" "--method has no effect"
run 1 weights --weights areas.gal --edges
has err "--edges is for"

# The part of a map that has data.
run 1 lag --data part.csv --weights areas.gal --formula "y ~ x"
has err "15 rows" "give --missing omit"
lag 0.705852 --data part.csv --weights areas.gal --missing omit
lag 0.667777 --data empty_islet.geojson --weights rook --missing omit
lines err 0
sed 's/"x":null,"y":null},"geometry":.*/"x":1,"y":1},"geometry":null}/' empty_islet.geojson >shapeless.geojson
lag 0.667777 --data shapeless.geojson --weights rook --missing omit
sed 's/null/1/g' empty_islet.geojson >islet.geojson
run 1 lag --data islet.geojson --weights rook --missing omit --formula "y ~ x"
has err "row 21" "--islands drop"
lag 0.667777 --data islet.geojson --weights rook --islands drop
run 0 compare --data islet.geojson --weights rook --islands drop --formula "y ~ x" --format csv
has out '"20","20","20"'
run 0 tests --data islet.geojson --weights rook --islands drop --formula "y ~ x" --json
fact observations 20
run 1 lag --data towns_gap.csv "${towns[@]:2}" --weights knn:3 --formula "y ~ x"
has err "--missing omit"
lag 0.575906 --data towns_gap.csv "${towns[@]:2}" --weights knn:3 --missing exclude --output gap.csv
lines gap.csv 21
run 0 local --data towns_gap.csv "${towns[@]:2}" --weights knn:3 --missing omit --variable y --format csv
lines out 20

# A table and a file of shapes.
sed 's/,"x":[^}]*//' empty_islet.geojson >map.geojson
lag 0.667777 --data sorted.csv --shapes map.geojson --id code --weights rook --missing omit
has err "no data for 1 shape (id '400')"
sed '1s/code/district/' part.csv >districts.csv
lag 0.705852 --data districts.csv --id district --shapes map.geojson --shapes-id code --weights rook --missing omit
run 2 lag --data sorted.csv --shapes map.geojson --weights rook --formula "y ~ x"
has err "--id"

awk -F, -v OFS=, 'NR == 1 { print "year", $0; next } { print 1, $0; $7 += sin(NR); $2 += cos(NR); print 2, $0 }' sorted.csv >long.csv
long=(--data long.csv --unit code --period year --id code --formula "y ~ x" --format csv)
run 0 panel "${long[@]}" --weights areas.gal
rho=$(grep '^rho' out | cut -d, -f2)
run 0 panel "${long[@]}" --shapes seam.geojson --shapes-id code --weights rook --snap 0.001
estimate rho "$rho"

# Further rules, and several matrices.
sites=(--data columbus.csv --coords "X,Y")
links 270 "${sites[@]}" --weights delaunay
links 218 "${sites[@]}" --weights band:auto
links 234 "${sites[@]}" --weights band:2:4
links 96 --weights grid:3x4:queen:torus
links 406 --weights columbus.gal --order 2 --exact-order
run 0 weights --weights columbus.gal --eigenvalues --json
fact feasible_lower -1.53384914
for rule in delaunay=0.5869692 kernel:tricube:5=0.5327139 "band:2 --islands drop=0.3920316"; do
  run 0 lag "${sites[@]}" --weights "${rule%=*}" "${crime[@]}" --format csv
  estimate rho "${rule#*=}"
done
run 0 sac "${columbus[@]}" --coords X,Y --weights "knn:4 --power 1" --json
fact log_likelihood -178.6173500
run 0 error "${columbus[@]}" --weights "columbus.gal --order 2 --exact-order"
has out "lambda1" "lambda2"
run 1 weights "${sites[@]}" --weights kernel:tricub:20%
has err "did you mean 'tricube'"
run 1 weights "${sites[@]}" --weights knn:30 --order 0
has err "spatialfit: --order is 0"

# Advice is in the words of the command line.
run 1 lag "${columbus[@]}" --no-standard-errors --intervals 0.9
has err "made with --no-standard-errors"
run 1 error "${columbus[@]}" --information observed
has err "spatialfit: observed information is for the command lag only"
run 1 lag "${sites[@]}" --weights band:0.01 --islands zero-lag "${crime[@]}"
has err "use the command ols"
run 1 ols --data columbus.csv --formula "CRIME ~ lag(INC)"
has err "--durbin"
run 1 weights "${sites[@]}" --weights knn:4 --power 1 --output four.gal
lacks err "neighbours)" "to_gal"

# Further results and options of the areal models.
run 0 lag "${columbus[@]}" --intervals 0.95 --breusch-pagan studentised --drop-one --bootstrap 20 --cross-validate
has out "0.16730   0.640483" "10.8555" "8.27801" "rmspe" "20 succeeded"
run 0 error "${columbus[@]}" --variance POLYID --no-standard-errors --interval=-0.5,0.1 --format csv
estimate lambda 0.1
run 0 tests "${columbus[@]}" --assumption normality --alternative two-sided --geary-permutations 9 --seed 3
has out "7.374e-08"
finish
