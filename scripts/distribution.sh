#!/bin/sh
# Builds standalone/target/recurse.tar, which runs on a Java runtime with neither Maven nor the sources.
set -eu
cd "$(dirname "$0")/.."

./recurse --help >/dev/null
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
mkdir "$folder/recurse"
ln -s "$PWD/recurse" "$PWD/LICENSE" "$PWD/standalone/target/recurse.jar" "$PWD/standalone/target/lib" "$folder/recurse"
tar -C "$folder" -chf standalone/target/recurse.tar recurse
echo standalone/target/recurse.tar
