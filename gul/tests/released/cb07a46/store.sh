#!/bin/sh
# How stored/ was made. The argument is the released command.
set -eu
gul=$1
cd "$(dirname "$0")"
mkdir stored

for name in graph.gdm graph.gdm.json graph.gdm.json.gz graph.guldb graph.parquet; do
    "$gul" convert by-hand/graph.gdm -o "stored/$name"
done
"$gul" convert by-hand/graph.gdm --schema by-hand/graph.schema -o stored/schema.guldb
"$gul" infer by-hand/graph.gdm >stored/inferred.schema

"$gul" convert by-hand/graph.gdm -o stored/commits.guldb
while read -r program; do
    "$gul" run -e "$program" stored/commits.guldb --write
done <by-hand/commits.gul
