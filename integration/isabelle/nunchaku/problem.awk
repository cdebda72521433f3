# Makes legal TPTP of a problem that Nunchaku wrote for Paradox.
#
# Nunchaku prints names as they are: `_succ`, `box-as-fun`, `even+`, `$undefined`, the variable
# `_x_12`. It puts blanks around each connective, so a name runs up to a blank, comma or bracket.

# The end of a variable's name is a number that no other variable has.
function variable(name) {
    if (name ~ /^[A-Z][A-Za-z0-9_]*$/)
        return name
    sub(/.*_/, "V_", name)
    return name
}

function symbol(name) {
    is_connective = name !~ /[A-Za-z0-9_]/
    if (is_connective || name ~ /^([A-Za-z0-9][A-Za-z0-9_]*|[$]true|[$]false)$/)
        return name
    gsub(/[\\']/, "\\\\&", name)
    sub(/^[$]/, " ", name) # even in quotes, a leading `$` is TPTP's own
    return "'" name "'"
}

/^%/ { next }

{
    rest = $0
    while (match(rest, /[^][ \t(),~]+/)) {
        before = substr(rest, 1, RSTART - 1)
        name = substr(rest, RSTART, RLENGTH)
        rest = substr(rest, RSTART + RLENGTH)
        if (before ~ /\[$/)
            is_variable[name] = 1
        printf "%s%s", before, (name in is_variable) ? variable(name) : symbol(name)
    }
    print rest
}
