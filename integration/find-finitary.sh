# shellcheck shell=bash
# Sourced by the set-up scripts. Sets `finitary` to the absolute path of the binary: the one that
# FINITARY names, else the one on PATH, else a release build of this checkout.
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if ! finitary=$(command -v "${FINITARY:-finitary}"); then
    if [[ -n ${FINITARY:-} ]]; then
        echo "error: FINITARY is $FINITARY, which is not a program" >&2
        exit 2
    fi
    cargo build --release --manifest-path "$checkout/Cargo.toml" --target-dir "$checkout/target"
    finitary=$checkout/target/release/finitary
fi
finitary=$(cd "$(dirname "$finitary")" && pwd)/$(basename "$finitary")
