# Turns a command's --help into sections of a manual page, or with `part` set into one section.
function literal(text,    out, i, c) {
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        out = out (c == "\\" ? "\\e" : c == "-" ? "\\-" : c == "^" ? "\\(ha" : c == "'" ? "\\(aq" : c)
    }
    return "\\&" out
}

function section(title) {
    print part ? ".PP" : ".SH " title
}

NR == 1 {
    print ".SH " (part ? toupper(part) : "SYNOPSIS")
    state = "usage"
}

/^$/ {
    if (state == "usage")
        section("DESCRIPTION")
    state = state == "usage" ? "text" : "gap"
    next
}

state == "usage" {
    sub(/^(usage:)? +/, "")
    print "\\fB" $1 "\\fR" literal(substr($0, length($1) + 1)) "\n.br"
    next
}

/^[a-z ]+:$/ && state == "gap" {
    section(toupper(substr($0, 1, length($0) - 1)))
    state = "list"
    next
}

# An entry's form ends at two spaces, unless it is so long that only one follows.
state == "list" && /^  [^ ]/ {
    entry = substr($0, 3)
    if (!match(entry, /^(-[A-Za-z], )?-[^ ]+( [A-Z][^ ]*)?/))
        match(entry, /^[^ ]+/)
    form = substr(entry, 1, RLENGTH)
    $0 = substr(entry, RLENGTH + 1)
    print ".TP\n\\fB" literal(form) "\\fR"
}

state == "gap" {
    if (sub(/^exit: */, ""))
        section("EXIT STATUS")
    else
        print ".PP"
    state = "text"
}

{
    sub(/^ +/, "")
    print literal($0)
}
