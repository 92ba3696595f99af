#!/bin/sh
# Starts the service, and runs the application beside it. Run `npm ci` in the project first.
set -eu
cd "$(dirname "$0")"
tercet="../../dist/scripts/tercet.js"
said=$(mktemp -d)
started=""
trap 'kill $started; wait; rm -r "$said"' EXIT

# Starts a command that stays up, and waits until it has printed its addresses.
start() {
  node "$tercet" "$@" >"$said/$1" &
  started="$! $started"
  until [ -s "$said/$1" ]; do kill -0 $! && sleep 0.2 || exit 1; done
}

export HOOK_URL="${HOOK_URL:-http://127.0.0.1:8701/hook}"
HOOK_SECRET="whsec_$(head -c 32 /dev/urandom | base64)"
TERCET_TOKEN=$(node "$tercet" token create "example-$$" --role submit --pipeline bills)
export HOOK_SECRET TERCET_TOKEN

if [ -z "${TERCET_DATABASE_URL:-}" ]; then start dev; fi
start serve pipeline.yaml --port 0 --log text

DATABASE_URL="${TERCET_DATABASE_URL:-$(grep -o 'postgres://.*' "$said/dev")}" TERCET_URL=$(cat "$said/serve") node app.js
