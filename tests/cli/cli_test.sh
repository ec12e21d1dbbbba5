#!/usr/bin/env bash
# cli_test.sh PROGRAM DATA_FOLDER: runs the command line as a user would. The areal estimates are those of R's
# spatialreg 1.2-6 and spdep 1.2-7. The log-likelihoods were computed from dense matrices in base R.
set -u
program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
sources=$(cd "$(dirname "$0")/../../examples/cli" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "$2"/columbus* "$2"/baltimore.csv "$scratch" && cd "$scratch" || exit 1

failures=0
fail() {
  printf 'FAILED: spatialfit %s\n  %s\n' "$command" "$1"
  cat out err
  failures=$((failures + 1))
}

# run STATUS ARGUMENTS...: leaves the two streams in the files out and err. A failure prints to err alone.
run() {
  local expected=$1
  shift
  command=$*
  "$program" "$@" >out 2>err
  local status=$?
  [ "$status" -eq "$expected" ] || fail "the status is $status, not $expected"
  [ "$expected" -eq 0 ] || [ ! -s out ] || fail "a failure wrote to standard output"
}

# has FILE TEXT...
has() {
  local file=$1 text
  shift
  for text in "$@"; do grep -qF -- "$text" "$file" || fail "$file lacks: $text"; done
}

lines() { [ "$(wc -l <"$1")" -eq "$2" ] || fail "$1 does not have $2 lines"; }

# estimate TERM VALUE: in CSV output, to 1e-6.
estimate() {
  LC_ALL=C awk -F, -v term="$1" -v value="$2" '$1 == term && ($2 - value)^2 < 1e-12 { found = 1 } END { exit !found }' out ||
    fail "$1 is not $2"
}

# fact NAME VALUE: in JSON output, to 1e-6.
fact() {
  LC_ALL=C awk -v name="\"$1\":" -v value="$2" \
    '$1 == name && ($2 - value)^2 < 1e-12 { found = 1 } END { exit !found }' out || fail "$1 is not $2"
}

# The program uses the public interface alone.
command="(its sources)"
grep -nE 'detail::|::detail|/(detail|impl)/' "$sources"/*.[ch]pp >out 2>err
[ $? -eq 1 ] || fail "they use the library's internals, or cannot be read"

crime=(--formula "CRIME ~ INC + HOVAL")
columbus=(--data columbus.csv --weights columbus.gal "${crime[@]}")
houses=(--data baltimore.csv --coords "X,Y" --formula "log(PRICE) ~ NBATH + AGE + log(SQFT)")

# Areal models.
run 0 lag "${columbus[@]}"
has out "row-standardised" "46.8514" "0.40389" "-183.168" "LM residual autocorrelation" "Total impacts"
has err "give --id"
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

# Weights.
run 0 weights --data columbus.shp --id POLYID --weights knn:4 --output four.gal --plot links.svg
run 0 weights --weights four.gal --json
has out '"links": 196'
run 0 weights --weights grid:3x4 --format markdown
has out "| units |" " 34 |"
islands=(--data columbus.csv --coords "X,Y" --weights band:2 "${crime[@]}")
run 1 lag "${islands[@]}"
has err "no neighbours" "--islands zero-lag"
run 0 lag "${islands[@]}" --islands zero-lag
has out "with a zero lag"

# Point data. Without a nugget, kriging at an observed site returns the datum: log(47) in the first row.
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

# Errors and warnings name flags in place of the library's options, and leave the user's own words alone.
run 1 lag "${gap[@]}"
has err "or give --missing omit or exclude"
run 1 car "${columbus[@]}"
has err "--style binary" "--style row" "as --precision"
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

[ "$failures" -eq 0 ] && echo "All command-line checks passed"
