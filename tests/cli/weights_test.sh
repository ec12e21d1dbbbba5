#!/usr/bin/env bash
# Weights are built, summarised and converted.
source "$(dirname "$0")/helpers.sh"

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

finish
