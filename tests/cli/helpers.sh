# Each *_test.sh of this folder sources this file, is run as `bash NAME_test.sh PROGRAM DATA_FOLDER`, and ends with
# `finish`. It works in a scratch folder that holds a copy of the data folder. $here is the folder of the tests.
set -u
program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -R "$2"/. "$scratch" && cd "$scratch" || exit 1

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

# lacks FILE TEXT...
lacks() {
  local file=$1 text
  shift
  for text in "$@"; do ! grep -qF -- "$text" "$file" || fail "$file has: $text"; done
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

finish() { [ "$failures" -eq 0 ] && echo "All command-line checks passed"; }

crime=(--formula "CRIME ~ INC + HOVAL")
columbus=(--data columbus.csv --weights columbus.gal "${crime[@]}")
houses=(--data baltimore.csv --coords "X,Y" --formula "log(PRICE) ~ NBATH + AGE + log(SQFT)")
