#!/usr/bin/env bash
# Help, errors and warnings speak the language of the command line.
source "$(dirname "$0")/helpers.sh"

# The program uses the public interface alone.
command="(its sources)"
grep -nE 'detail::|::detail|/(detail|impl)/' "$here"/../../examples/cli/*.[ch]pp >out 2>err
[ $? -eq 1 ] || fail "they use the library's internals, or cannot be read"

# Errors and warnings name flags in place of the library's options, and leave the user's own words alone.
sed '6s/,[^,]*/,-9999/2' columbus.csv >gap.csv
gap=(--data gap.csv --na=-9999 --weights columbus.gal "${crime[@]}")
run 1 lag "${gap[@]}"
has err "in row 5 (line 6 of gap.csv)" "or give --missing omit or exclude"
run 1 car "${columbus[@]}" --precision HOVAL
has err "--style binary" "--style row" "and --precision needs"
printf 'y\tx\n1,234\t1\n2,345\t2\n' >doubt.csv
run 1 ols --data doubt.csv --formula "y ~ x"
has err "set --decimal to point or comma"
run 1 ols --data doubt.csv --formula "y ~ x" --skip=-1
has err "--skip is -1"
printf '2\n1 1\n1\n2 0\n' >self.gal
run 1 weights --weights self.gal
has err "give --self-links drop or --self-links keep"
run 1 ols --data columbus.csv --formula 'CRIME ~ `Style::Row`'
has err "no column 'Style::Row'"
point() { printf '{"properties": {"z": %s}, "geometry": {"type": "Point", "coordinates": [%s]}},' "$@"; }
echo "{\"features\": [$(point 1 151,-33 4 152,-31 2 150,-30 7 153,-35)]}" >degrees.json
run 0 geostat --data degrees.json --formula "z ~ 1" --covariance none
has out "use --sphere to measure"
run 0 geostat "${houses[@]}" --known rotation=1
has out "or set --anisotropy"
run 0 geostat "${houses[@]}" --vecchia 10 --random "~ AREA" --json
has out "--blocks adjusts"

# Help and mistakes.
run 0 --help
has out "geostat" "Examples"
run 0 lag --help
has out "--durbin"
run 2
run 2 lagg
has err "did you mean 'lag'"
run 2 lag --data columbus.csv
run 2 lag "${columbus[@]}" --method choleski
has err "did you mean 'cholesky'"
run 2 geostat "${houses[@]}" --known nuget=0
has err "did you mean 'nugget'"
run 1 lag --data absent.csv --weights columbus.gal "${crime[@]}"
has err "absent.csv"
run 1 lag --data columbus.csv --weights columbus.gal --formula "CRIME ~ HOVL"
has err "did you mean 'HOVAL'"
run 1 lag --data baltimore.csv --weights columbus.gal --formula "PRICE ~ AGE"
has err 211 49
run 1 lag --data columbus.csv --weights queen "${crime[@]}"
has err "needs polygons"
run 1 lag --data columbus.csv --weights columbus_k4.gwt "${crime[@]}"
has err "--gwt-values"
run 1 lag "${columbus[@]}" --output ./columbus.csv
has err "overwritten"
lines columbus.csv 50

finish
