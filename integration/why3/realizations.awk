# Turns realizations.smt2 into a part of a Why3 driver: each section becomes a theory's prelude.
# The variable `series` is the version of Why3.

function flush(    i, j, width, line) {
    for (i = 1; i <= theories; i++) {
        width = theory[i]
        sub(/^[^0-9]*/, "", width)
        print "theory " theory[i]
        for (j = 1; j <= lines; j++) {
            line = section[j]
            gsub(/WIDTH/, width, line)
            print "  prelude \"" line "\""
        }
        print "end"
    }
    lines = 0
}

/^; theory / {
    flush()
    theories = NF - 2
    for (field = 3; field <= NF; field++) theory[field - 2] = $field
    next
}

/^[0-9]/ {
    if ($1 != series) next
    $1 = ""
}

/^[^;]/ { section[++lines] = $0 }

END { flush() }
