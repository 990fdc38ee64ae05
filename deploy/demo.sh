#!/bin/sh
# Simulates four pumps, imports their history, and then monitors them live.
# Usage: demo.sh TABLES [OPTIONS OF THE SIMULATOR], where the file TABLES is added to the plant's config.
set -eu
tables=$1
shift
folder=$(mktemp -d)
python -m slurrywatch_sim "$folder" --serve "$@" > "$folder/log" &
running=$!
# shellcheck disable=SC2086  # A list of process ids.
trap 'kill $running 2> /dev/null || true; wait; rm -rf "$folder"' EXIT
trap 'exit 0' INT TERM
until grep -qs Serving "$folder/log"; do
    kill -0 "$running"
    sleep 1
done
cat "$tables" >> "$folder/plant.toml"
slurrywatch import "$folder/plant.toml" "$folder/history.csv"
slurrywatch run "$folder/plant.toml" &
running="$running $!"
wait $!
