#!/bin/sh
# Fails unless every statement of Paper.v is a theorem of Theorems.v that assumes nothing.
# `make` runs this once the sources are compiled.
set -eu
cd "$(dirname "$0")"

fail() {
    echo "proofs: $1" >&2
    exit 1
}

# The names that follow a keyword in a file.
declared() {
    tr '\n' ' ' < "$2" | grep -oE "\\b$1[[:space:]]+[[:alpha:]_][[:alnum:]_']*" | awk '{ print $2 }'
}

if grep -nwE 'Admitted|Admit|admit|Axioms?|Conjectures?|Parameters?' ./*.v >&2; then
    fail "the lines above leave something unproved"
fi

theorems=$(declared Theorem Theorems.v)
[ -n "$theorems" ] || fail "Theorems.v has no theorem"

for name in $(declared Definition Paper.v | sed -n 's/_statement$//p'); do
    echo "$theorems" | grep -qx "$name" || fail "${name}_statement has no theorem in Theorems.v"
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
{
    echo "From AoI Require Paper Theorems."
    for name in $theorems; do
        echo "Definition ${name}_as_stated : Paper.${name}_statement := Theorems.$name."
        echo "Redirect \"$scratch/$name\" Print Assumptions Theorems.$name."
    done
} > "$scratch/Assumptions.v"
coqc -q -Q . AoI "$scratch/Assumptions.v" || fail "a theorem does not match its statement in Paper.v"

for name in $theorems; do
    report=$(cat "$scratch/$name.out")
    [ "$report" = "Closed under the global context" ] || fail "$name rests on an assumption. $report"
    echo "$name: $report"
done
