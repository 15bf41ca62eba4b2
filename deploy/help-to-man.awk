# Takes the output of --help and then the man page's template, and puts the flags at @OPTIONS@.

FILENAME != ARGV[2] {
    if (/^  --/) {
        flag = $1
        # The descriptions start in one column.
        value = substr($0, length(flag) + 3, 28 - length(flag))
        gsub(/ /, "", value)
        entry = ".TP\n\\fB" flag "\\fR" (value == "" ? "" : " \\fI" value "\\fR")
        entry = entry "\n" substr($0, 31) "\n"
        gsub(/-/, "\\-", entry)
        options = options entry
    }
    next
}

$0 == "@OPTIONS@" {
    printf "%s", options
    next
}

{
    sub(/@VERSION@/, version)
    print
}

END {
    exit options == ""
}
