#!/usr/bin/env bash
# Compiles into $LOCPATH a locale named "comma", which has a decimal comma and nothing else.
set -euo pipefail

cd "$LOCPATH"
printf '%s\n' LC_NUMERIC 'decimal_point ","' 'thousands_sep ""' 'grouping -1' 'END LC_NUMERIC' >source
printf '%s\n' '<code_set_name> ANSI_X3.4-1968' '<escape_char> /' CHARMAP '<U002C> /x2c' 'END CHARMAP' >map
# Status 1 is for the warnings about the missing categories.
localedef --quiet --force --charmap=./map --inputfile=./source ./comma || (($? == 1))
