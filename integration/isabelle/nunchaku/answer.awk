# Words Finitary's answer so that Nunchaku takes it for Paradox's.

# Nunchaku does not recognise a refutation by its SZS status, and reads no proof.
/^% SZS status (Theorem|Unsatisfiable)/ {
    print
    print "+++ RESULT: Unsatisfiable"
    is_refuted = 1
}
is_refuted { next }

# The only way to have no answer that Nunchaku can read, as when no finite model exists.
/^% SZS status (GaveUp|MemoryOut|ResourceOut)/ { sub(/status [A-Za-z]+/, "status Timeout") }

/^%/ {
    print
    next
}

# Of the names that `problem.awk` quoted, Nunchaku can read back those that are words but for a
# leading underscore. The table of any other is left out; each formula holds one table.
{
    rest = $0
    while (match(rest, /'_[A-Za-z0-9_]*'/)) {
        formula = formula substr(rest, 1, RSTART - 1) substr(rest, RSTART + 1, RLENGTH - 2)
        rest = substr(rest, RSTART + RLENGTH)
    }
    formula = formula rest "\n"
}
/\)\.$/ {
    if (formula !~ /'/)
        printf "%s", formula
    formula = ""
}
