#!/bin/sh
# Fails unless every statement of Paper.v and of Chains.v is a theorem that assumes nothing.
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

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Takes a module of statements, and the module that proves them.
check() {
    theorems=$(declared Theorem "$2.v")
    [ -n "$theorems" ] || fail "$2.v has no theorem"

    for name in $(declared Definition "$1.v" | sed -n 's/_statement$//p'); do
        echo "$theorems" | grep -qx "$name" || fail "${name}_statement has no theorem in $2.v"
    done

    {
        echo "From AoI Require $1 $2."
        for name in $theorems; do
            echo "Definition ${name}_as_stated : $1.${name}_statement := $2.$name."
            echo "Redirect \"$scratch/$name\" Print Assumptions $2.$name."
        done
    } > "$scratch/Assumptions.v"
    coqc -q -Q . AoI "$scratch/Assumptions.v" || fail "a theorem does not match its statement in $1.v"

    for name in $theorems; do
        report=$(cat "$scratch/$name.out")
        [ "$report" = "Closed under the global context" ] || fail "$name rests on an assumption. $report"
        echo "$name: $report"
    done
}

check Paper Theorems
check Chains ChainTheorems
check Executions Deadlines
