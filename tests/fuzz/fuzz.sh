#!/usr/bin/env bash
# fuzz.sh BUILD [SECONDS] [PARSER...] fuzzes the parsers in turn. Corpora and findings stay in BUILD/corpus.
set -euo pipefail
here=$(dirname "$0")
build=$1
seconds=${2:-600}
parsers=("${@:3}")
((${#parsers[@]})) || for source in "$here"/*.cpp; do parsers+=("$(basename "$source" .cpp)"); done
for parser in "${parsers[@]}"; do
  corpus=$build/corpus/$parser
  mkdir -p "$corpus"
  echo "== $parser"
  "$build/bin/fuzz_$parser" -max_total_time="$seconds" -timeout=20 -verbosity=0 -print_final_stats=1 \
    -artifact_prefix="$corpus-" "$corpus" "$here/seeds/$parser"
done
